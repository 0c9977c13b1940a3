"""In: a user's arguments. Out: a Dataset. One file for each public function."""
