"""The stack on an asyncio event loop."""
