"""What we tell users: errors, repair notices and notifications."""
