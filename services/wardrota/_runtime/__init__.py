"""What every role runs on: settings, the clock, worker threads, readiness and errors."""
