"""The Weldwatch service: it stores, authorises and presents. The numerics are in `analysis`."""
