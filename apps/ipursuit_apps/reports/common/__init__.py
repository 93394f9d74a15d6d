"""What the pages share: the frame, the summary, charts and matrices."""
