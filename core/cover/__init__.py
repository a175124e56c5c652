"""What else the image shows: vegetation, shadow, open ground, cloud and blank tiles."""
