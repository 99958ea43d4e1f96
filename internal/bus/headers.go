package bus

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// headerWriter encodes headers. Records in a row mostly differ only in their ID
// and trace, so it keeps the encoding of the rest.
type headerWriter struct {
	shared      Header
	sharedBytes []byte
	sharedCount int
}

// append writes the number of headers, then each of them.
func (w *headerWriter) append(dst []byte, h *Header) []byte {
	shared := *h
	shared.ID, shared.Trace = ID{}, TraceParent{}
	if shared != w.shared {
		w.share(&shared)
	}
	var text [traceParentLength]byte
	countAt, count := len(dst), w.sharedCount
	dst = append(dst, 0)
	if h.ID.Stream != 0 {
		dst = appendHeader(dst, "id", h.ID.appendText(text[:0]))
		count++
	}
	dst = append(dst, w.sharedBytes...)
	if h.Trace != (TraceParent{}) {
		dst = appendHeader(dst, "traceparent", h.Trace.appendText(text[:0]))
		count++
	}
	dst[countAt] = byte(2 * count) // a one-byte zigzag varint
	return dst
}

func (w *headerWriter) share(h *Header) {
	w.shared, w.sharedBytes, w.sharedCount = *h, w.sharedBytes[:0], 0
	add := func(key string, value []byte) {
		if len(value) > 0 {
			w.sharedBytes = appendHeader(w.sharedBytes, key, value)
			w.sharedCount++
		}
	}
	var text [40]byte
	if h.Received != 0 {
		add("received", h.Received.AppendUTC(text[:0]))
	}
	add("link", []byte(h.Link))
	if h.Framed {
		add("scid", strconv.AppendInt(text[:0], int64(h.SCID), 10))
		add("vc", strconv.AppendInt(text[:0], int64(h.VC), 10))
	}
	add("database", []byte(h.Database))
	add("control", []byte(h.Control))
	add("reason", []byte(h.Reason))
	add("origin", []byte(h.Origin))
}

func appendHeader(dst []byte, key string, value []byte) []byte {
	dst = append(binary.AppendVarint(dst, int64(len(key))), key...)
	return append(binary.AppendVarint(dst, int64(len(value))), value...)
}

// headerReader decodes headers. It remembers names and the last time, so as not to allocate.
type headerReader struct {
	names          map[string]string
	link, database string
	secondText     []byte
	second         tai.Time
}

const (
	maxNames      = 1024
	maxNameLength = 256
)

// read fills in r from the rest of a record, and reports whether its lengths add up.
func (d *headerReader) read(c cursor, r *Record) bool {
	all := c.rest()
	for count := c.varint(); count > 0 && !c.failed; count-- {
		key, value := c.varBytes(), c.varBytes()
		known, ok := d.set(&r.Header, key, value)
		if !ok && r.Malformed == "" {
			r.Malformed = fmt.Sprintf("header %s has the malformed value %.64q", key, value)
		}
		if !known || !ok {
			r.Foreign = all
		}
	}
	return !c.failed && len(c.rest()) == 0
}

func (d *headerReader) set(h *Header, key, value []byte) (known, ok bool) {
	ok = true
	switch string(key) {
	case "id":
		h.ID, ok = parseID(value)
	case "received":
		h.Received, ok = d.time(value)
	case "link":
		h.Link = d.name(&d.link, value)
	case "scid":
		h.SCID, ok = parseChannel(value)
		h.Framed = ok
	case "vc":
		h.VC, ok = parseChannel(value)
	case "database":
		h.Database = d.name(&d.database, value)
	case "traceparent":
		// W3C Trace Context, 3.2.2: a value that cannot be read is ignored.
		return h.Trace.parse(value), true
	case "control":
		h.Control = string(value)
	case "reason":
		h.Reason = string(value)
	case "origin":
		h.Origin = string(value)
	default:
		return false, true
	}
	return true, ok
}

func parseChannel(text []byte) (int, bool) {
	n, ok := parseDecimal(text)
	if !ok || n > 0xFFFF {
		return 0, false
	}
	return int(n), true
}

func (d *headerReader) name(last *string, text []byte) string {
	if *last == string(text) {
		return *last
	}
	name, ok := d.names[string(text)]
	if !ok {
		if name = string(text); len(name) > maxNameLength {
			return name
		}
		if d.names == nil || len(d.names) == maxNames {
			d.names = map[string]string{}
		}
		d.names[name] = name
	}
	*last = name
	return name
}

// time parses the date and clock only when the second changes.
func (d *headerReader) time(text []byte) (tai.Time, bool) {
	second, nanoseconds, ok := splitSecond(text)
	if ok && bytes.Equal(second, d.secondText) {
		return d.second + nanoseconds, true
	}
	t, err := tai.Parse(string(text))
	if ok && err == nil {
		d.secondText, d.second = append(d.secondText[:0], second...), t-nanoseconds
	}
	return t, err == nil
}

// splitSecond splits a time of the form 2026-12-21T08:30:00.25Z at the decimal point.
func splitSecond(text []byte) (second []byte, nanoseconds tai.Time, ok bool) {
	const point = len("2026-12-21T08:30:00")
	if len(text) <= point || text[len(text)-1] != 'Z' || text[point-3] != ':' {
		return nil, 0, false
	}
	fraction := text[point : len(text)-1]
	if len(fraction) == 0 {
		return text[:point], 0, true
	}
	n, ok := parseDecimal(fraction[1:])
	for range 10 - len(fraction) {
		n *= 10
	}
	return text[:point], tai.Time(n), ok && fraction[0] == '.' && len(fraction) <= 10
}
