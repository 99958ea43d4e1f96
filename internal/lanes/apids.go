package lanes

import (
	"slices"
	"strings"

	ccsds "github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A database has no fixed name for the APID, and may fold it into a wider field.
// So criteria are tried on each value that a packet's first 16 bits can have
// (CCSDS 133.0-B, 4.1.3): version 0, any type and flag, and any APID.
const (
	wordBits = 16
	words    = 1 << 13
	apidMask = 1<<11 - 1
)

func (c *checker) findPackets(root string) {
	var all []int
	for word := range words {
		if word&apidMask != ccsds.IdleAPID {
			all = append(all, word)
		}
	}
	framed, carried := c.frames()
	for _, from := range c.roots(root, framed) {
		if !c.onlyByMessage[from] || len(c.reader.Heirs(from)) > 0 {
			c.descend(from, c.reaching(from.BaseContainer, all))
		}
	}
	for _, message := range c.messages(root) {
		fields, _ := c.reader.Layout(message.Container)
		first := len(c.packets)
		c.descend(message.Container, narrow(c.reaching(message.Container.BaseContainer, all), message.Match, fields))
		for _, p := range c.packets[first:] {
			p.needs = append(p.needs, needsOf("the message "+message.QualifiedName, message.Match)...)
		}
	}
	for _, from := range c.db.Containers {
		if framed[from] && !carried[from] { // a frame has no APID, and takes lane 0
			p := newPacket(from.QualifiedName, []route{{0, noAPID}})
			c.addContainer(p, from, true)
			c.packets = append(c.packets, p)
		}
	}
}

// frames returns the containers of streams' frames, and those of them that come inside packets.
func (c *checker) frames() (framed, carried map[*mdb.SequenceContainer]bool) {
	framed, carried = map[*mdb.SequenceContainer]bool{}, map[*mdb.SequenceContainer]bool{}
	for _, stream := range c.db.Streams {
		for _, from := range containersOf(stream) {
			framed[from] = true
		}
	}
	for _, from := range c.db.Containers {
		for _, entry := range from.Entries {
			for _, inner := range containersOf(entry.Stream) {
				carried[inner] = true
			}
		}
	}
	return framed, carried
}

func containersOf(stream *mdb.Stream) (containers []*mdb.SequenceContainer) {
	if stream == nil || stream.Disabled {
		return nil
	}
	if stream.Container != nil {
		containers = append(containers, stream.Container)
	}
	if stream.Service != nil {
		containers = append(containers, stream.Service.Containers...)
		for _, message := range stream.Service.Messages {
			containers = append(containers, message.Container)
		}
	}
	return containers
}

func named(d *mdb.Definition, name string) bool {
	return name != "" && !d.Disabled && (d.QualifiedName == name || strings.HasSuffix(d.QualifiedName, "/"+name))
}

// messages returns those that identify packets: all, unless a root was chosen.
func (c *checker) messages(root string) []*mdb.Message {
	if root == "" {
		return slices.DeleteFunc(slices.Clone(c.db.Messages), func(m *mdb.Message) bool { return m.Disabled })
	}
	for _, service := range c.db.Services {
		if named(&service.Definition, root) {
			return service.Messages
		}
	}
	return nil
}

// reaching returns the words for which the criteria of a container and of its bases may hold.
func (c *checker) reaching(from *mdb.SequenceContainer, possible []int) []int {
	for ; from != nil; from = from.BaseContainer {
		possible = c.restrict(from, possible)
	}
	return possible
}

func (c *checker) restrict(from *mdb.SequenceContainer, possible []int) []int {
	if from.BaseContainer == nil {
		return possible
	}
	inherited, _ := c.reader.Layout(from.BaseContainer)
	return narrow(possible, from.RestrictionCriteria, inherited)
}

// roots returns the container at which packets start, as the decoder chooses it.
func (c *checker) roots(name string, framed map[*mdb.SequenceContainer]bool) (roots []*mdb.SequenceContainer) {
	included := map[*mdb.SequenceContainer]bool{}
	for _, from := range c.db.Containers {
		if from.Disabled || from.InCommandMetaData {
			continue
		}
		if named(&from.Definition, name) {
			return []*mdb.SequenceContainer{from}
		}
		for _, entry := range from.Entries {
			included[entry.Container] = true
		}
		if from.BaseContainer == nil {
			roots = append(roots, from)
		}
	}
	for _, service := range c.db.Services {
		if named(&service.Definition, name) {
			return service.Containers
		}
	}
	for _, unlikely := range []func(*mdb.SequenceContainer) bool{
		func(from *mdb.SequenceContainer) bool { return included[from] },
		func(from *mdb.SequenceContainer) bool { return framed[from] },
		func(from *mdb.SequenceContainer) bool { return len(c.reader.Heirs(from)) == 0 },
	} {
		if likely := slices.DeleteFunc(slices.Clone(roots), unlikely); len(likely) > 0 {
			roots = likely
		}
	}
	return roots
}

// descend adds the packets that end at or below a container. Possible holds the words that can reach it.
func (c *checker) descend(from *mdb.SequenceContainer, possible []int) {
	if from.InCommandMetaData {
		return
	}
	possible = c.restrict(from, possible)
	if len(possible) == 0 {
		return
	}
	heirs := c.reader.Heirs(from)
	// Many files do not mark their headers abstract. A header is still no packet
	// that could come without the values of its heirs.
	if len(heirs) == 0 || !from.Abstract && from.RestrictionCriteria != nil {
		p := newPacket(from.QualifiedName, c.routes(possible))
		c.addContainer(p, from, false)
		c.packets = append(c.packets, p)
	}
	for _, heir := range heirs {
		if !c.onlyByMessage[heir] {
			c.descend(heir, possible)
		}
	}
}

func (c *checker) routes(possible []int) (routes []route) {
	for _, word := range possible {
		r := route{c.laneOf[word&apidMask], word & apidMask}
		if !slices.ContainsFunc(routes, func(known route) bool { return known.lane == r.lane }) {
			routes = append(routes, r)
		}
	}
	return routes
}
