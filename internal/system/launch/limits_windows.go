package launch

// Windows has no such limits to read.
func systemLimits() []limit { return nil }

func ownMemoryLimits() []limit { return nil }
