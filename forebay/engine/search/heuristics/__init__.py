"""Steps that find schedules by methods of their own."""
