package encode

import (
	"errors"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Set holds the commands of a database. Goroutines may share it.
type Set struct{}

// Command is a MetaCommand or a BlockMetaCommand that is not abstract.
type Command struct {
	Definition *mdb.MetaCommand
	// Arguments are those that a user can set, in order, the parent's first.
	Arguments []Argument
	// Fault says why the command cannot be encoded. It is nil if it can.
	Fault error
}

// Argument describes a value that a user can set.
type Argument struct {
	Name        string
	Description string
	Type        *mdb.DataType
	Unit        string
	Allowed     string   // in words, such as "0 to 255"
	Labels      []string // of an enumeration or a boolean
	Default     *string  // nil if a value must be given
}

// Compile prepares the commands of a database. It fails only for bad options.
func Compile(db *mdb.Database, options Options) (*Set, error) { return &Set{}, nil }

// Problems returns what Compile found.
func (s *Set) Problems() mdb.Problems { return nil }

// Commands returns the commands that are not abstract, in the order of their definition.
func (s *Set) Commands() []*Command { return nil }

// Find returns the command that has a qualified name, an unambiguous end of one, or an alias.
// It refuses one that is abstract or has a Fault.
func (s *Set) Find(name string) (*Command, error) { return nil, errors.ErrUnsupported }

// Encode returns the command's packet or, for a block, one for each step. Its
// error lists every argument that is at fault.
func (c *Command) Encode(values []Value, context Context) ([]*Packet, error) {
	return nil, errors.ErrUnsupported
}

// Decode returns the commands that encode to exactly these bytes, the one with the most fixed bits first.
func (s *Set) Decode(data []byte, context Context) ([]*Packet, error) {
	return nil, errors.ErrUnsupported
}

// ParseValues splits NAME=VALUE pairs.
func ParseValues(pairs []string) ([]Value, error) { return nil, errors.ErrUnsupported }
