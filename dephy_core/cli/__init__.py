"""The command line. Each command is a thin call into a public function."""
