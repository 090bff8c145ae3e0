"""What `earmark render` writes: sounds, stems and a page to hear and see them."""
