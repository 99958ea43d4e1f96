package encode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// errReported stands for a fault that the run has already listed.
var errReported = errors.New("a value that it needs is at fault")

// A restriction is a value that RestrictionCriteria supply.
type restriction struct {
	text       string
	calibrated bool
}

func (r *run) argument(name string) (subject, error) {
	s, ok := r.command.subjects[name]
	if !ok {
		return s, fmt.Errorf("there is no argument %s", name)
	}
	if stated, ok := r.stated[name]; ok {
		s.stated, s.origin = stated.value, stated.origin
	}
	return s, nil
}

func parameterSubject(p *mdb.Parameter) subject {
	return subject{
		name: p.QualifiedName, root: p.QualifiedName, of: p.Type, parameter: true,
		initial: initialNode(p.InitialValue, p.Type), typed: initialNode(p.Type.InitialValue, p.Type),
	}
}

// sibling returns the member of that name in the nearest enclosing aggregate.
func (r *run) sibling(name string) (subject, bool) {
	for _, s := range slices.Backward(r.enclosing) {
		if i := slices.IndexFunc(s.of.Members, func(m *mdb.Member) bool { return m.Name == name }); i >= 0 {
			return s.member(s.of.Members[i]), true
		}
	}
	return subject{}, false
}

func (r *run) subjectOf(ref *mdb.ParameterInstanceRef) (s subject, err error) {
	if ref.Parameter != nil {
		s = parameterSubject(ref.Parameter)
	} else if member, ok := r.sibling(ref.Argument); ok {
		s = member
	} else if s, err = r.argument(ref.Argument); err != nil {
		return s, err
	}
	return s.follow(ref.Path)
}

// operand returns the value that a reference names.
func (r *run) operand(ref *mdb.ParameterInstanceRef) (record.Scalar, *scalar, error) {
	s, err := r.subjectOf(ref)
	if err != nil {
		return record.Scalar{}, nil, err
	}
	t := r.set.scalar(s.of)
	if ref.Instance != 0 {
		return record.Scalar{}, t, fmt.Errorf("a command can use only the latest value of %s", s.name)
	}
	if _, restricted := r.command.restrictions[s.name]; s.parameter && r.known[s.name] == nil && (!restricted || t.fault != nil) {
		// The initial value of a type does not stand in for telemetry that has not come.
		if source := ref.Parameter.DataSource; source == mdb.Telemetered || source == "" {
			s.typed = nil
		}
		if n, found, err := r.current(s, t, ref.UseCalibratedValue); found {
			return n, t, err
		}
	}
	v, err := r.evaluate(s)
	if err != nil {
		return record.Scalar{}, t, err
	} else if ref.UseCalibratedValue {
		return v.engineering, t, nil
	}
	return v.raw, t, nil
}

// current reads a parameter's value without encoding it, which its type may not allow.
func (r *run) current(s subject, t *scalar, calibrated bool) (n record.Scalar, found bool, err error) {
	text, found := r.ask(s.name, calibrated)
	if restricted, ok := r.command.restrictions[s.name]; ok {
		text, found = restricted.text, true
	} else if initial, _ := s.chosen(); !found && calibrated && initial != nil {
		text, found = initial.text, true
	}
	if !found {
		return n, false, nil
	}
	if n, err = t.parse(text); !calibrated {
		n, err = t.parseRaw(text)
	}
	if err != nil {
		err = fmt.Errorf("the parameter %s: %w", s.name, err)
	}
	return n, true, err
}

// ask returns a parameter's current value. The fields of a packet's header are
// often shared with telemetry, whose values must not leak into a command.
func (r *run) ask(name string, calibrated bool) (string, bool) {
	if r.context.Parameter == nil || r.command.header.parameters[name] {
		return "", false
	}
	return r.context.Parameter(name, calibrated)
}

// evaluate returns a scalar's value. It lists a fault once, and then gives errReported.
func (r *run) evaluate(s subject) (*value, error) {
	if v, seen := r.known[s.name]; v != nil {
		return v, nil
	} else if seen && r.evaluating[s.name] {
		return nil, fmt.Errorf("%s depends on itself", s.name)
	} else if seen {
		return nil, errReported
	}
	r.known[s.name], r.evaluating[s.name] = nil, true
	v, err := r.choose(s)
	delete(r.evaluating, s.name)
	if err != nil && r.probing {
		v, err = value{engineering: signed(0), raw: record.Scalar{Kind: r.set.scalar(s.of).raw}}, nil
	}
	if err != nil {
		r.refuse(s, err)
		return nil, errReported
	}
	r.known[s.name] = &v
	return &v, nil
}

func (r *run) converter(s subject) converter {
	// A parameter's calibrator is written for telemetry.
	return converter{r.set.scalar(s.of), r, s.parameter || r.set.options.InvertCalibrators}
}

// choose finds a scalar's value, by the order in docs/encoding.md.
func (r *run) choose(s subject) (v value, err error) {
	c := r.converter(s)
	if c.fault != nil && (c.of.Encoding != nil || s.parameter) {
		return v, c.fault
	}
	n, origin := s.chosen()
	calibrated := true
	if restricted, ok := r.command.restrictions[s.name]; ok && s.stated == nil {
		n, origin, calibrated = &node{text: restricted.text}, Restriction, restricted.calibrated
	} else if raw, ok := r.command.computed[s.name]; ok && s.stated == nil || c.checks.whole != nil {
		return c.computed(raw), nil
	} else if s.parameter {
		origin = Parameter
		if text, ok := r.ask(s.name, false); ok {
			n, calibrated = &node{text: text}, false
		} else if text, ok := r.ask(s.name, true); ok {
			n = &node{text: text}
		}
	}
	switch {
	case n == nil:
		return v, errMissing
	case !n.isText():
		return v, fmt.Errorf("it takes one value; allowed: %s", c.allowed())
	case calibrated:
		v, err = r.fromEngineering(s.name, c, n.text)
	default:
		v, err = fromRawText(c, n.text)
	}
	if v.origin = origin; err != nil && origin != Given {
		err = fmt.Errorf("its %s value: %w", origin, err)
	}
	return v, err
}

var errMissing = errors.New("it has no value")

// computed returns the value of a field that the encoder fills in.
func (c converter) computed(word uint64) value {
	v := value{engineering: unsigned(word), raw: record.Scalar{Kind: c.raw, Word: word}, origin: Computed}
	if c.raw == record.Binary && c.blob.buffer != nil && c.blob.buffer.IsFixed() {
		v.raw.Bytes = make([]byte, (min(c.blob.buffer.Fixed, 64)+7)/8)
	} else if engineering, err := c.fromRaw(v.raw, nil); err == nil {
		v.engineering = engineering
	}
	return v
}

func (r *run) fromEngineering(name string, c converter, text string) (value, error) {
	given, err := c.parse(text)
	if err != nil {
		return value{}, err
	} else if c.of.Encoding == nil { // it is never sent, but conditions may read it
		return value{engineering: given, raw: given}, c.admit(given)
	}
	v, err := c.encode(given)
	if sent := c.format(v.engineering); err == nil && sent != c.format(given) && !same(v.engineering, given) {
		if raw := textOf(v.raw); raw != sent {
			sent += " (raw " + raw + ")"
		}
		r.notef("%s: %s is rounded, and is sent as %s", name, c.format(given), sent)
	}
	return v, err
}

func fromRawText(c converter, text string) (value, error) {
	given, err := c.parseRaw(text)
	if err != nil {
		return value{}, err
	}
	raw := given
	if given.Kind != record.String && given.Kind != record.Binary {
		if raw, err = c.quantize(given); err != nil || isInteger(raw.Kind) && !same(raw, given) {
			return value{}, fmt.Errorf("%.60s is not a raw value that its field holds", text)
		}
	}
	return c.decode(raw)
}

// refuse lists a fault in a value. The missing parts of one argument make one fault.
func (r *run) refuse(s subject, err error) {
	switch {
	case errors.Is(err, errReported):
	case errors.Is(err, errMissing) && slices.Contains(r.missing, s.root):
	case errors.Is(err, errMissing) && r.command.header.parameters[s.name]:
		r.missing = append(r.missing, s.root)
		r.faults = append(r.faults, fmt.Errorf("the parameter %s has no value; in a packet's header, only RestrictionCriteria or an initial value can give it one", s.name))
	case errors.Is(err, errMissing) && s.parameter:
		r.missing, r.faults = append(r.missing, s.root), append(r.faults, fmt.Errorf("the parameter %s has no value", s.name))
	case errors.Is(err, errMissing):
		r.missing, r.faults = append(r.missing, s.root), append(r.faults, fmt.Errorf("%s is missing; allowed: %s", s.name, r.set.allowed(s.of, 0)))
	default:
		r.faults = append(r.faults, fmt.Errorf("%s: %w", s.name, err))
	}
}
