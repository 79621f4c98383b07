"""What a case is made of: the vocabulary, fields, forcing set-up, Definition and Driver."""
