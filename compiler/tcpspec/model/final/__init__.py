"""Declarations as they finally stand, as text in which each line knows where it was written.

`splicing` cuts and joins source text, `writing` uses it to apply the amendments to one declaration,
and `forms` finds declarations by name. The results are the plain data of `listing`.
"""

from tcpspec.model.final.forms import FinalForms, final_forms
from tcpspec.model.final.listing import Layer, Line, Listing

__all__ = ["FinalForms", "Layer", "Line", "Listing", "final_forms"]
