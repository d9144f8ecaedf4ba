"""One public function for each command. Each runs a workflow, then saves and renders its result."""
