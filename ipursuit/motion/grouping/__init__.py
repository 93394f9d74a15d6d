"""The steps of `MotionSegmenter`."""
