"""Whether blind adaptation is likely to have done harm."""

DOUBT = "adaptation may have done harm"
