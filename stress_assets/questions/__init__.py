"""An analyst's questions of a finished study: why (`explanation`), what if (`variants`), and what differs
(`comparison`)."""
