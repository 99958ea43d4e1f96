package cmf

import (
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// rules is what the database says of sending a command, with what it inherits.
type rules struct {
	mdb.Handling
	predecessor  *mdb.MetaCommand
	significance *mdb.Significance
	// conditional says that it has rules which only the ground can apply.
	conditional bool
	warned      bool
	err         error
}

func (t *translator) rulesOf(command *mdb.MetaCommand) *rules {
	if known := t.rules[command]; known != nil {
		return known
	}
	r := &rules{}
	if r.Handling, r.err = command.Handling(); r.err == nil {
		r.predecessor, r.err = t.Model.Predecessor(command)
	}
	for _, ancestor := range command.Lineage() {
		if ancestor.DefaultSignificance != nil {
			r.significance = ancestor.DefaultSignificance
		}
		r.conditional = r.conditional || ancestor.Interlock != nil || len(ancestor.TransmissionConstraints)+len(ancestor.ContextSignificances) > 0
	}
	t.rules[command] = r
	return r
}

// checkPacket applies the rules that hold wherever a command stands.
func (t *translator) checkPacket(line int, packet *encode.Packet, r *rules) {
	name := packet.Command.Definition.Name
	if r.err != nil {
		t.errorf(line, "%s: %v", name, r.err)
	}
	if t.MaxPacket > 0 && len(packet.Bytes) > t.MaxPacket {
		t.errorf(line, "%s has %d bytes, and a packet may have %d", name, len(packet.Bytes), t.MaxPacket)
	}
	for _, note := range packet.Notes {
		t.warnf(line, "%s: %s", name, note)
	}
	if s := r.significance; s != nil && s.ConsequenceLevel == mdb.ForbiddenConsequence {
		t.errorf(line, "%s is forbidden%s", name, because(s))
	} else if r.Hazardous {
		t.warnf(line, "%s is hazardous%s", name, because(s))
	} else if s != nil && s.ConsequenceLevel != mdb.NormalConsequence {
		t.warnf(line, "%s has significance %s%s", name, s.ConsequenceLevel, because(s))
	}
	if r.warned {
		return
	}
	r.warned = true
	if r.TestOnly {
		t.warnf(line, "%s is sent only in command mode test", name)
	}
	if r.InitOnly {
		t.warnf(line, "%s is sent only in command mode init", name)
	}
	if t.file.Kind == RealTime {
		return
	}
	var initial []string
	for _, field := range packet.Fields {
		if field.Origin == encode.Parameter {
			initial = append(initial, field.Name)
		}
	}
	if len(initial) > 0 {
		t.warnf(line, "%s is stored with the initial values of %s, not with current ones", name, strings.Join(initial, ", "))
	}
	if r.conditional {
		t.warnf(line, "%s has rules that depend on telemetry, and nothing checks them when it runs from a file on board", name)
	}
}

func because(s *mdb.Significance) string {
	if s == nil || s.ReasonForWarning == "" {
		return ""
	}
	return ": " + s.ReasonForWarning
}

// order is what is known of the command before the one at hand.
type order struct {
	started bool
	// previous is nil at the start, and after a record that is at fault.
	previous *Encoded
	line     int
	// due is when it runs. It is zero until the first absolute time.
	due time.Time
	// waits is the least time, in seconds, from the first real-time command to it.
	waits float64
}

// checkOrder applies the rules between neighbours.
func (t *translator) checkOrder(step *Step) {
	if len(step.Packets) == 0 {
		t.checkTime(step.Line, step.Timing)
		t.started, t.previous, t.line = true, nil, step.Line
	}
	for i := range step.Packets {
		packet := &step.Packets[i]
		gap, known := t.checkTime(step.Line, packet.Timing)
		t.checkDelay(step.Line, gap, known)
		if t.previous != nil {
			t.waits += max(gap, t.previous.Handling.Delay).Seconds()
		}
		t.checkPredecessor(step.Line, packet.Command.Definition)
		t.started, t.previous, t.line = true, packet, step.Line
	}
}

// checkTime moves the clock on, and returns the time since the previous command if the file settles it.
func (t *translator) checkTime(line int, timing Timing) (gap time.Duration, known bool) {
	before := t.due
	if timing.At.IsZero() {
		if !before.IsZero() {
			t.due = before.Add(timing.Delay)
		}
		return timing.Delay, true
	}
	if t.file.Kind != SequenceFile {
		return 0, false // Parse has refused it
	}
	t.due = timing.At
	switch {
	case timing.At.Before(before):
		t.errorf(line, "%s is before the command on line %d, which runs at %s", formatTime(timing.At), t.line, formatTime(before))
		return 0, false
	case timing.At.Before(t.file.Begin):
		t.errorf(line, "%s is before the transmit window opens, at %s", formatTime(timing.At), formatTime(t.file.Begin))
	case timing.At.Before(t.Now):
		t.errorf(line, "%s has passed", formatTime(timing.At))
	}
	return timing.At.Sub(before), !before.IsZero()
}

func (t *translator) checkDelay(line int, gap time.Duration, known bool) {
	if t.previous == nil || t.previous.Handling.Delay == 0 || known && gap >= t.previous.Handling.Delay {
		return
	}
	name, needed := t.previous.Command.Definition.Name, t.previous.Handling.Delay
	switch {
	case !known:
		t.warnf(line, "%s on line %d needs %v before the next command, and the file does not settle when it runs", name, t.line, needed)
	case t.file.Kind != RealTime:
		t.errorf(line, "%s on line %d needs %v before the next command, and this one follows after %v", name, t.line, needed, gap)
	case gap != 0: // with no time given, the queue's wait surprises nobody
		t.warnf(line, "%s on line %d needs %v before the next command, so the wait will be that long, not %v", name, t.line, needed, gap)
	}
}

func (t *translator) checkPredecessor(line int, command *mdb.MetaCommand) {
	needed := t.rulesOf(command).predecessor
	switch {
	case needed == nil:
	case !t.started && t.file.Kind == RealTime:
		t.warnf(line, "%s must follow %s, which must then be the last command sent before this file", command.Name, needed.Name)
	case !t.started:
		t.errorf(line, "%s must follow %s, and is the first command", command.Name, needed.Name)
	case t.previous != nil && t.previous.Command.Definition != needed:
		t.errorf(line, "%s must follow %s, and follows %s on line %d", command.Name, needed.Name, t.previous.Command.Definition.Name, t.line)
	}
}

// checkWindow refuses a file that *END would cut off half way.
func (t *translator) checkWindow() {
	f, start := t.file, t.file.Begin
	if t.Now.After(start) {
		start = t.Now
	}
	switch left := f.End.Sub(start); {
	case start.IsZero() || !f.End.After(f.Begin):
	case left <= 0:
		t.errorf(f.lines["END"], "the transmit window closed at %s", formatTime(f.End))
	case f.Kind == RealTime && t.waits >= left.Seconds():
		t.errorf(f.lines["END"], "the delays come to %.3f s, and the transmit window leaves %.3f s", t.waits, left.Seconds())
	}
}

// FirstTime returns a sequence's earliest absolute time, or zero if it has none.
func (f *File) FirstTime() time.Time {
	if at := slices.IndexFunc(f.Commands, func(c Command) bool { return !c.At.IsZero() }); at >= 0 {
		return f.Commands[at].At
	}
	return time.Time{}
}
