"""Where the conversation with each lead stands: its state, timers, the inbox and the call queue."""
