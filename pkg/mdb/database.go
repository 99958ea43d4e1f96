// Package mdb is the resolved model of a mission database, in the terms of
// XTCE (CCSDS 660.0-B). References are pointers, defaults are filled in, and
// the spellings of the different XTCE versions are reduced to one.
//
// A definition with a fault stays in the model, marked Disabled, and so is all
// that leans on it. What is not Disabled is complete: its references are not
// nil, point to nothing that is Disabled, and form no cycle of inheritance or
// containment. Treat a loaded model as read-only.
package mdb

// Database is a forest of SpaceSystems. The lists after Systems hold the
// definitions of all of them, in the order in which they were read.
type Database struct {
	Systems       []*SpaceSystem // the top-level ones
	Parameters    []*Parameter
	Containers    []*SequenceContainer // those of ContainerSet and of CommandContainerSet
	Streams       []*Stream
	Algorithms    []*Algorithm
	Messages      []*Message
	Services      []*Service
	Commands      []*MetaCommand
	BlockCommands []*BlockMetaCommand
}

// SpaceSystem is a name space, and owns the definitions made in it.
type SpaceSystem struct {
	Definition
	Header            *Header
	OperationalStatus string
	SystemType        string
	AssetType         string
	Base              string // xml:base

	Children       []*SpaceSystem
	ParameterTypes []*DataType
	Parameters     []*Parameter
	ParameterRefs  []*Parameter // defined elsewhere, and listed in this ParameterSet
	Containers     []*SequenceContainer
	Streams        []*Stream
	Algorithms     []*Algorithm
	MessageSet     Description
	Messages       []*Message
	Services       []*Service
	ArgumentTypes  []*DataType
	Commands       []*MetaCommand
	CommandRefs    []*MetaCommand // defined elsewhere, and listed in this MetaCommandSet
	BlockCommands  []*BlockMetaCommand
}

// Header says who made a SpaceSystem and how far it can be trusted.
type Header struct {
	Version, Date                              string
	Classification, ClassificationInstructions string
	ValidationStatus                           string
	Authors, Notes, History                    []string
}

// Counts says how many Parameter, SequenceContainer and MetaCommand
// definitions a database has, and how many of those are disabled.
type Counts struct {
	Parameters int `json:"parameters"`
	Containers int `json:"containers"`
	Commands   int `json:"commands"`
	Disabled   int `json:"disabled"`
}

// Count counts the definitions. It leaves out the containers of a CommandContainerSet.
func (db *Database) Count() Counts {
	var counts Counts
	add := func(total *int, d *Definition) {
		*total++
		if d.Disabled {
			counts.Disabled++
		}
	}
	for _, p := range db.Parameters {
		add(&counts.Parameters, &p.Definition)
	}
	for _, c := range db.Containers {
		if !c.InCommandMetaData {
			add(&counts.Containers, &c.Definition)
		}
	}
	for _, c := range db.Commands {
		add(&counts.Commands, &c.Definition)
	}
	return counts
}
