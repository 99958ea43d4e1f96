package mdb

// Description is what XTCE says about a thing for people and other tools.
// Nothing in it affects a value.
type Description struct {
	Name             string
	ShortDescription string
	LongDescription  string
	Aliases          []Alias
	AncillaryData    []AncillaryData
}

// Alias is another name, in a name space of the mission's choosing.
type Alias struct{ NameSpace, Alias string }

// AncillaryData is a named note for other tools.
type AncillaryData struct{ Name, Value, MimeType, Href string }

// Definition is the part shared by all that a reference can name.
type Definition struct {
	Description
	QualifiedName string       // such as /Sat/Power/Voltage
	System        *SpaceSystem // the owner; nil for a top-level SpaceSystem
	Source        Source
	// InCommandMetaData says on which side of its SpaceSystem it was defined.
	InCommandMetaData bool
	// Disabled marks a definition that is faulty or leans on one that is. A
	// Problem says why. Its other fields may be incomplete.
	Disabled bool
}
