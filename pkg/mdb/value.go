package mdb

// IntegerValue is a size, a count, an index or a location. It is Fixed unless
// Dynamic or Lookup is set.
type IntegerValue struct {
	Fixed   int64
	Dynamic *DynamicValue
	Lookup  *DiscreteLookupList
}

// IsFixed reports whether the value is known without a packet.
func (v IntegerValue) IsFixed() bool { return v.Dynamic == nil && v.Lookup == nil }

// DynamicValue is Slope times a parameter's value, plus Intercept.
type DynamicValue struct {
	Ref              *ParameterInstanceRef
	Slope, Intercept float64
}

// DiscreteLookupList gives the value of the first lookup that matches.
type DiscreteLookupList struct {
	Source       Source
	Lookups      []DiscreteLookup
	DefaultValue *int64
}

// DiscreteLookup is one row of a DiscreteLookupList.
type DiscreteLookup struct {
	Match *MatchCriteria
	Value int64
}
