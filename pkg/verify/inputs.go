package verify

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// An origin says where a value comes from, and so whether it can go stale.
type origin uint8

const (
	telemetered origin = iota
	setting            // a local parameter: it lasts until it is set again
	constant
	argument
)

// A source is what fills one cell.
type source struct {
	condition.Binding
	name   string
	field  *record.Field
	of     *mdb.DataType
	origin origin
}

// inputs are the values that one comparison, script or expression reads.
type inputs struct {
	c       *compiler
	scope   *scope
	cells   *condition.Compiler
	sources []source
	// calibrated has the fields whose engineering values are read.
	calibrated map[uint32]bool
	// readAs, if set, is the field in whose terms an argument's text is read.
	readAs *source
}

func (c *compiler) newInputs() *inputs {
	s := c.rules.names()
	return &inputs{c: c, scope: s, cells: condition.NewCompiler(s.table, s.dict), calibrated: map[uint32]bool{}}
}

// ref returns a reference that package condition can compile.
func (in *inputs) ref(from *mdb.ParameterInstanceRef) (*mdb.ParameterInstanceRef, error) {
	ref := *from
	// A positive instance is a sample yet to come, which is all that a verifier looks at anyway.
	ref.Instance = min(ref.Instance, 0)
	if ref.Argument != "" {
		if ref.Parameter = in.scope.arguments[in.c.command.Argument(ref.Argument)]; ref.Parameter == nil {
			return nil, fmt.Errorf("the command has no argument %s", ref.Argument)
		}
		ref.Argument, ref.Instance = "", 0
	}
	id, _, err := in.scope.table.Resolve(&ref)
	in.calibrated[id] = in.calibrated[id] || ref.UseCalibratedValue
	return &ref, err
}

func (in *inputs) algorithm(from *mdb.Algorithm) (_ *mdb.Algorithm, err error) {
	own := *from
	own.Inputs = slices.Clone(from.Inputs)
	for i := range own.Inputs {
		if own.Inputs[i].Ref, err = in.ref(own.Inputs[i].Ref); err != nil {
			return nil, err
		}
		own.Inputs[i].Name = script.Name(own.Inputs[i])
	}
	return &own, nil
}

// finish is called once all is compiled.
func (in *inputs) finish() {
	for _, binding := range in.cells.Bindings {
		leaf, field := in.scope.table.Leaves[binding.Field], &in.scope.dict.Fields[binding.Field]
		s := source{Binding: binding, field: field, of: leaf.Type, origin: in.originOf(binding.Field)}
		if binding.Instance <= 0 { // a greater one is where a script leaves its error
			s.name = string((&record.Sample{Field: field, Indexes: binding.Indexes}).AppendName(nil))
		}
		if s.name != "" && s.origin <= setting {
			in.c.depths[s.name] = max(in.c.depths[s.name], 1-binding.Instance)
		}
		in.sources = append(in.sources, s)
	}
}

func (in *inputs) originOf(id uint32) origin {
	switch parameter := in.scope.table.Leaves[id].Parameter; {
	case int(id) >= len(in.c.rules.dict.Fields):
		return argument
	case in.scope.supplied[parameter]:
		return telemetered
	case parameter.DataSource == mdb.Constant:
		return constant
	case parameter.DataSource == mdb.Local || parameter.DataSource == mdb.Ground:
		return setting
	}
	return telemetered
}

// A scene is the moment at which something is judged.
type scene struct {
	m         *Monitor
	arguments []Argument
	now       tai.Time
	// Telemetry counts only if it was received in the window. Outside verifiers that is all time.
	from, to tai.Time
	// ahead takes a value that is being set for the parameter's own.
	ahead bool
}

// A finding is what loading some inputs showed.
type finding struct {
	// doubt says why a value cannot be used. If it is passing, a short wait will cure it.
	doubt   string
	passing bool
	// evidence says that some parameter has a sample in the scene's window.
	evidence bool
}

func (in *inputs) load(s *scene) (cells []condition.Cell, found finding) {
	cells = make([]condition.Cell, len(in.sources))
	for i := range in.sources {
		var doubt string
		switch from := &in.sources[i]; {
		case from.name == "":
		case from.origin == argument:
			cells[i], doubt = in.argument(from, s.arguments)
		case from.origin == constant:
			cells[i], doubt = initial(from)
		default:
			cells[i], doubt = in.parameter(from, s, &found)
		}
		if doubt != "" && found.doubt == "" {
			found.doubt = in.sources[i].name + " " + doubt
		}
	}
	return cells, found
}

func initial(from *source) (condition.Cell, string) {
	if !from.Initial.Known {
		return condition.Cell{}, "has no value"
	}
	return from.Initial, ""
}

func (in *inputs) argument(from *source, arguments []Argument) (condition.Cell, string) {
	at := slices.IndexFunc(arguments, func(a Argument) bool { return a.Name == from.name })
	if at < 0 {
		return condition.Cell{}, "has no value"
	}
	text, field, kind := arguments[at].Raw, from.Field, from.Kind
	if from.Converted {
		if text = arguments[at].Value; in.readAs != nil {
			field, kind = in.readAs.Field, in.readAs.field.Value
		}
	}
	cell, err := in.cells.Literal(field, kind, text)
	if err != nil {
		return cell, "cannot be compared: " + err.Error()
	}
	return cell, ""
}

func (in *inputs) parameter(from *source, s *scene, found *finding) (condition.Cell, string) {
	r, back := s.m.readings.of(from.name, 1-from.Instance), -from.Instance
	switch {
	case r.pending > 0 && s.ahead && back == 0:
		if cell, err := in.cells.Literal(from.Field, from.field.Value, r.asked); err == nil {
			return cell, ""
		}
		return condition.Cell{}, "is being set to a value that it cannot have"
	case r.pending > 0:
		found.passing = true
		return condition.Cell{}, "is being set"
	case s.m.catchingUp && (s.from == 0 || from.origin == setting):
		found.passing = true
		return condition.Cell{}, "is not known until the latest telemetry has been read"
	case len(r.samples) == 0 && from.origin == setting:
		return initial(from)
	case len(r.samples) <= back:
		return condition.Cell{}, "has no value"
	}
	v := &r.samples[back]
	inWindow := v.received >= s.from && v.received <= s.to
	switch flaw := v.flaw(in.calibrated[from.Field]); {
	case !sameMeaning(v.field, from.field):
		return condition.Cell{}, "has no value in this database version"
	case back == 0 && from.origin == telemetered && !inWindow:
		return condition.Cell{}, "has not been received in the window"
	case flaw != "":
		return condition.Cell{}, flaw
	case back == 0 && from.origin == telemetered && v.staleAt(s.now):
		return condition.Cell{}, v.staleness(s.now)
	}
	found.evidence = found.evidence || inWindow && back == 0
	scalar := v.raw
	if from.Converted {
		scalar = v.value
	}
	return condition.Cell{Word: scalar.Word, Bytes: scalar.Bytes, Known: true}, ""
}

func (in *inputs) readsParameters() bool {
	return slices.ContainsFunc(in.sources, func(s source) bool { return s.origin <= setting })
}

// renewed reports whether the packet in hand had one of the inputs.
func (in *inputs) renewed(r *readings) bool {
	for i := range in.sources {
		if found := r.byName[in.sources[i].name]; found != nil && found.packet == r.packet {
			return true
		}
	}
	return false
}
