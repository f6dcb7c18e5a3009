"""Rate limits as clouds keep them. Each is called with the time, and says whether to admit."""


class FixedWindow:
    def __init__(self, allowed, seconds=1, phase=0.0):
        self.allowed, self.seconds, self.phase = allowed, seconds, phase
        self.window, self.count = None, 0

    def __call__(self, now):
        window = (now + self.phase) // self.seconds
        self.window, self.count = window, self.count + 1 if window == self.window else 1
        return self.count <= self.allowed


class TokenBucket:
    def __init__(self, allowed, seconds=1, burst=None):
        self.allowed, self.seconds = allowed, seconds
        self.tokens = self.burst = burst or allowed
        self.filled = None

    def __call__(self, now):
        earned = 0 if self.filled is None else (now - self.filled) * self.allowed / self.seconds
        self.tokens, self.filled = min(self.tokens + earned, self.burst), now
        admitted = self.tokens >= 1
        self.tokens -= admitted
        return admitted
