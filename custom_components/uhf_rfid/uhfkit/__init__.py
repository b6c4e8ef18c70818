"""Long-range UHF RFID readers: protocols, visits, access rules and relays."""
