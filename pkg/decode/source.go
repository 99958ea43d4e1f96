package decode

import (
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	framing "github.com/perigee-ground/perigee/pkg/stream"
)

// A source is the packets, or the frames of one stream, and says where their decoding starts.
type source struct {
	index  int         // in Plan.sources; the packets are 0
	stream *mdb.Stream // nil for the packets
	// The first of the choices that fits is taken, and else root, which may be nil.
	choices []choice
	root    *container
	// name stands for the container in the outcome when there is none.
	name string
	// carried decodes a frame that came inside a packet.
	carried []step
}

// A choice is a Message, or a container of a Service.
type choice struct {
	name      string
	container *container
	depth     int                  // of the container under its bases
	match     *condition.Condition // nil unless it is a Message
}

// compileSources is given the root of the packets: a service, a container or neither.
func (c *compiler) compileSources(service *mdb.Service, root *mdb.SequenceContainer) {
	packets := c.newSource(nil, service, root)
	if c.options.Root == "" {
		for _, message := range c.db.Messages {
			if !message.Disabled {
				packets.name = message.System.QualifiedName
				c.addMessage(packets, message)
			}
		}
	} else if service == nil && len(c.db.Messages) > 0 {
		c.notef(c.db.Messages[0].Source, "messages", "messages do not identify packets, because the root %s is named", c.options.Root)
	}
	c.plan.sources, c.plan.streams = []*source{packets}, map[string]*source{framing.BareName: packets}
	for _, stream := range c.frameStreams() {
		frames := c.newSource(stream, stream.Service, stream.Container)
		frames.index = len(c.plan.sources)
		c.plan.sources, c.plan.streams[stream.QualifiedName] = append(c.plan.sources, frames), frames
		c.plan.streams[framing.Name(c.db, stream)] = frames
	}
}

// frameStreams lists the streams that say what their frames hold.
func (c *compiler) frameStreams() (streams []*mdb.Stream) {
	for _, stream := range c.db.Streams {
		if !stream.Disabled && (stream.Container != nil || stream.Service != nil) {
			streams = append(streams, stream)
		}
	}
	return streams
}

func (c *compiler) newSource(stream *mdb.Stream, service *mdb.Service, root *mdb.SequenceContainer) *source {
	s := &source{stream: stream}
	s.carried = []step{s}
	if root != nil {
		s.root = c.withBases(root, true)
	}
	if service != nil {
		s.name = service.QualifiedName
		for _, message := range service.Messages {
			c.addMessage(s, message)
		}
		for _, member := range service.Containers {
			s.choices = append(s.choices, c.choice(member.QualifiedName, member))
		}
	}
	return s
}

func (c *compiler) addMessage(to *source, message *mdb.Message) {
	match, err := c.conditions.Condition(message.Match)
	if err != nil {
		c.warnf(message.Source, unsupported, "%v; %s never matches", err, message.Name)
		match = condition.Never()
	}
	option := c.choice(message.QualifiedName, message.Container)
	option.match = &match
	to.choices = append(to.choices, option)
}

func (c *compiler) choice(name string, from *mdb.SequenceContainer) choice {
	option := choice{name: name, container: c.withBases(from, true)}
	for ; from != nil; from = from.BaseContainer {
		option.depth++
	}
	return option
}

// choose returns the container for the bytes in hand, or nil.
func (s *source) choose(d *Decoder) *container {
	var partial *choice
	for i := range s.choices {
		option := &s.choices[i]
		fits, whole := option.try(d)
		if d.trace != nil {
			d.trace.tried(d, option, fits, whole)
		}
		switch {
		case fits && whole:
			return option.container
		case fits && partial == nil:
			partial = option
		}
	}
	if partial != nil {
		return partial.container
	}
	return s.root
}

// try decodes on trial, since criteria test values that only the container can
// place. Whole is false for a fit that a later choice may better.
func (c *choice) try(d *Decoder) (fits, whole bool) {
	p := d.startProbe(d.cells, d.data, d.size)
	ok := c.container.decode(p, true)
	switch {
	case p.deepest < c.depth:
		return false, false
	case c.match == nil:
		return true, p.verdict() == Complete
	case !ok:
		// The values that were not reached must not match by what an earlier packet left.
		p = d.startProbe(d.plan.blankCells, d.data, d.size)
		c.container.decode(p, true)
	}
	fits = c.match.Holds(p.cells)
	for _, criterion := range d.plan.criteria {
		if err := criterion.TakeFailure(p.cells); err != nil {
			d.algorithmFailed(criterion.Name, err)
		}
	}
	return fits, ok
}

// startProbe readies a second decoder, on which bytes can be tried without a trace in d.
func (d *Decoder) startProbe(cells []condition.Cell, data []byte, size int) *Decoder {
	if d.probe == nil {
		d.probe = d.plan.NewDecoder()
		d.probe.probing = true
	}
	p := d.probe
	d.probeOut.Reset()
	d.probeOut.Time = d.out.Time
	p.from = d.from
	p.begin(d.source, data, size, &d.probeOut)
	p.awaited = d.awaited
	condition.CopyCells(p.cells, cells)
	return p
}
