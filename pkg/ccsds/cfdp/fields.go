package cfdp

import "fmt"

// TLV is an option (5.4): a filestore request or response, a message to the
// user, a fault handler override, a flow label or an entity id.
type TLV struct {
	Type  uint8
	Value []byte
}

// tlvEntity is the type of the TLV that says where a fault was.
const tlvEntity = 6

// writer appends fields, and keeps the first error. It cuts no value to fit.
type writer struct {
	*Header
	data []byte
	err  error
}

func (w *writer) failf(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf(format, args...)
	}
}

// bits returns a value that shares its byte with others.
func (w *writer) bits(name string, value uint8, width int) uint8 {
	if value>>width != 0 {
		w.failf("the %s, %d, does not fit %d bits", name, value, width)
	}
	return value
}

func (w *writer) bytes(data ...byte) { w.data = append(w.data, data...) }

func (w *writer) number(name string, value uint64, width int) {
	if value>>(8*width) != 0 {
		w.failf("the %s, %d, does not fit %d bits", name, value, 8*width)
	}
	for shift := 8 * (width - 1); shift >= 0; shift -= 8 {
		w.bytes(byte(value >> shift))
	}
}

func (w *writer) size(name string, value uint64) { w.number(name, value, w.sizeBytes()) }

func (w *writer) lv(name string, value []byte) {
	if len(value) > 255 {
		w.failf("the %s has %d bytes, and can have 255", name, len(value))
	}
	w.bytes(byte(len(value)))
	w.bytes(value...)
}

func (w *writer) tlvs(options []TLV) {
	for _, option := range options {
		w.bytes(option.Type)
		w.lv("option", option.Value)
	}
}

func (w *writer) faultLocation(entity *uint64) {
	if entity != nil {
		w.bytes(tlvEntity, byte(w.EntityBytes))
		w.number("fault location", *entity, w.EntityBytes)
	}
}

// reader takes fields from the front of data. After an error it gives zeros.
type reader struct {
	*Header
	data []byte
	err  error
}

func (r *reader) failf(format string, args ...any) {
	if r.data = nil; r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) take(name string, n int) []byte {
	if len(r.data) < n {
		r.failf("it ends before the end of its %s", name)
	}
	if n == 0 || r.err != nil {
		return nil
	}
	field := r.data[:n:n]
	r.data = r.data[n:]
	return field
}

func bigEndian(data []byte) (value uint64) {
	for _, b := range data {
		value = value<<8 | uint64(b)
	}
	return value
}

func (r *reader) number(name string, width int) uint64 { return bigEndian(r.take(name, width)) }
func (r *reader) octet(name string) uint8              { return uint8(r.number(name, 1)) }
func (r *reader) size(name string) uint64              { return r.number(name, r.sizeBytes()) }
func (r *reader) lv(name string) []byte                { return r.take(name, int(r.octet(name))) }

func (r *reader) tlvs() (options []TLV) {
	for len(r.data) > 0 {
		options = append(options, TLV{r.octet("option"), r.lv("option")})
	}
	return options
}

// faultLocation reads the options that end a PDU, and returns the entity id apart from the rest.
func (r *reader) faultLocation() (entity *uint64, others []TLV) {
	for _, option := range r.tlvs() {
		if option.Type != tlvEntity {
			others = append(others, option)
			continue
		}
		id := bigEndian(option.Value)
		if entity != nil || len(option.Value) == 0 || len(option.Value) > 8 || id>>(8*r.EntityBytes) != 0 {
			r.failf("its fault location is not one entity id of %d bytes", r.EntityBytes)
		}
		entity = &id
	}
	return entity, others
}
