"""The language server.

Errors, final forms and verdicts come from the compiler (`analysis`, `quick_check`), and `reviewer`
keeps them up to date. Navigation must also work on text that does not parse, so it rests on an
`outline` of each file's names, which `project` joins along the includes into a `scope`.
"""
