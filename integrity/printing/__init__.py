"""What every PDF shares: fonts, safe text, tables and page furniture."""
