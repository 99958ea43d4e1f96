package decode

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// chooseTime settles where a packet's time comes from.
func (c *compiler) chooseTime() error {
	options, dict := &c.options, c.plan.dict
	c.datesPacket = func(uint32) bool { return false }
	named := options.TimeParameter != ""
	switch {
	case options.TimeField != nil && (named || options.ReceiveTime), named && options.ReceiveTime:
		return errors.New("give only one of a time parameter, a time field and the receive time")
	case options.TimeField != nil:
		field := *options.TimeField
		if err := field.Validate(); err != nil {
			return fmt.Errorf("time field: %w", err)
		}
		c.plan.timeField = &field
	case named:
		chosen, err := dict.Find(options.TimeParameter)
		if err != nil {
			return fmt.Errorf("time parameter: %w", err)
		}
		if field := &dict.Fields[chosen.ID]; field.Value != record.Time || field.Dimensions > 0 {
			return fmt.Errorf("time parameter: %s is not one absolute time with an epoch", field.Name)
		}
		c.datesPacket = func(id uint32) bool { return id == chosen.ID }
	case !options.ReceiveTime:
		c.datesPacket = func(id uint32) bool { return dict.Fields[id].Value == record.Time }
	}
	return c.chooseClock()
}

// isInstant reports whether a time type gives a date, and not just seconds.
func (c *compiler) isInstant(of *mdb.DataType, depth int) bool {
	if of.Kind != mdb.AbsoluteTimeType {
		return false
	}
	if ref := of.Time.OffsetFrom; ref != nil && depth < maxTimeChain {
		id, _, err := c.table.Resolve(ref)
		return err != nil || c.isInstant(c.table.Leaves[id].Type, depth+1)
	}
	return hasReference(of) || of.Encoding == nil || of.Encoding.Kind == mdb.StringEncoding
}

func hasReference(of *mdb.DataType) bool { return of.Time.Epoch != "" || of.Time.OffsetFrom != nil }

func (c *compiler) toTime(s *scalar) conversion {
	compile := c.toSeconds
	if s.value == record.Time {
		compile = c.toInstant
	}
	convert, err := compile(s, number.UnitSeconds(s.from.Time.Units))
	if err == nil {
		return convert
	}
	s.base = nil
	c.warnf(s.from.Source, "time", "%v; %s gives a raw value only", err, s.from.Name)
	return func(*Decoder, uint64) (uint64, record.Status) { return 0, record.NoValue }
}

// toSeconds adds the seconds that OffsetFrom names. If that is a date, a relative time just counts from it.
func (c *compiler) toSeconds(s *scalar, unit float64) (conversion, error) {
	if ref := s.from.Time.OffsetFrom; ref != nil {
		base, err := c.base(s)
		switch {
		case err != nil:
			return nil, err
		case isInteger(base.Kind), number.IsFloat(base.Kind):
			s.base = &base
		case base.Kind != record.Time:
			return nil, fmt.Errorf("OffsetFrom names %s, which is not a time", ref.Parameter.QualifiedName)
		}
	}
	if s.from.Kind == mdb.AbsoluteTimeType {
		c.warnOftenf(s.from.Source, "time", "%s has no ReferenceTime that leads to an epoch, so it gives seconds and dates no packet", s.from.Name)
	}
	curve, scale, offset := c.curve(s), s.from.Time.Scale, s.from.Time.Offset
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		count, ok := d.count(s, curve, raw)
		if !ok || s.base != nil && !d.cells[s.base.Cell].Known {
			return awaitsBase, record.NoValue
		}
		seconds := float64((float64(count*scale) + offset) * unit)
		if s.base != nil {
			seconds += number.Float(s.base.Kind, d.cells[s.base.Cell].Word)
		}
		return math.Float64bits(seconds), flagNaN(seconds)
	}, nil
}

// count returns the calibrated number that a raw word holds or spells.
func (d *Decoder) count(s *scalar, curve calibrate.Curve, raw uint64) (float64, bool) {
	value, ok := d.float(s.raw, raw)
	if !ok {
		return 0, false
	}
	return curve.Apply(value, d.cells)
}

func (c *compiler) toInstant(s *scalar, unit float64) (conversion, error) {
	if !hasReference(s.from) {
		return parseInstant, nil
	}
	after, err := c.reference(s)
	if err != nil {
		return nil, err
	}
	if number.Months(s.from.Time.Units) > 0 {
		return c.byCalendar(s, after), nil
	}
	clock, curve := newClock(s.from.Time, unit), c.curve(s)
	exact := isInteger(s.raw) && !calibrate.Has(s.from.Encoding) && clock.denominator != 0
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		var elapsed span
		var ok bool
		if exact {
			elapsed, ok = clock.ticks(raw, s.raw == record.Signed)
		} else if count, known := d.count(s, curve, raw); known {
			elapsed, ok = spanOf(count * clock.tick)
		} else if s.raw == record.String {
			return parseInstant(d, raw)
		}
		if ok {
			if at, ok := after(d, elapsed.plus(clock.offset)); ok {
				return uint64(at), 0
			}
		}
		return awaitsBase, record.NoValue
	}, nil
}

func parseInstant(d *Decoder, raw uint64) (uint64, record.Status) {
	at, err := tai.Parse(string(d.trimmed(raw)))
	if err != nil {
		return 0, record.NoValue
	}
	return uint64(at), 0
}

// reference returns the function that adds a span to a type's ReferenceTime.
func (c *compiler) reference(s *scalar) (func(*Decoder, span) (tai.Time, bool), error) {
	if ref := s.from.Time.OffsetFrom; ref != nil {
		base, err := c.base(s)
		s.base = &base
		if err == nil && base.Kind != record.Time {
			err = fmt.Errorf("OffsetFrom names %s, which is not an absolute time", ref.Parameter.QualifiedName)
		}
		return func(d *Decoder, elapsed span) (tai.Time, bool) {
			at, ok := elapsed.after(tai.Time(d.cells[base.Cell].Word))
			return at, ok && d.cells[base.Cell].Known
		}, err
	}
	text := s.from.Time.Epoch
	if strings.EqualFold(text, "UNIX") { // counts no leap seconds
		return func(_ *Decoder, elapsed span) (tai.Time, bool) {
			count, ok := elapsed.after(0)
			return tai.FromUTC(time.Unix(0, int64(count))), ok
		}, nil
	}
	epoch, err := number.ParseEpoch(text)
	if err == nil && epoch.UTC().Equal(time.Unix(0, 0)) {
		c.notef(s.from.Source, "time", "%s counts every second since %s, leap seconds too; if it is POSIX time, write the epoch as UNIX, or its dates are early by the leap seconds since then", s.from.Name, text)
	}
	return func(_ *Decoder, elapsed span) (tai.Time, bool) { return elapsed.after(epoch) }, err
}

const nanosPerSecond = 1_000_000_000

// A span is a length of time that may be longer than a time.Duration.
type span struct{ seconds, nanoseconds int64 }

// maxSpan, in seconds, keeps sums of spans far from overflow.
const maxSpan = 1 << 50

func spanOf(seconds float64) (span, bool) {
	whole, fraction := math.Modf(seconds)
	return span{int64(whole), int64(math.Round(fraction * nanosPerSecond))}, math.Abs(seconds) < maxSpan
}

func (s span) plus(other span) span {
	return span{s.seconds + other.seconds, s.nanoseconds + other.nanoseconds}
}

// after fails outside the years that a tai.Time holds.
func (s span) after(start tai.Time) (tai.Time, bool) {
	const limit = math.MaxInt64/nanosPerSecond - 1000
	s = s.plus(span{int64(start) / nanosPerSecond, int64(start) % nanosPerSecond})
	return tai.Time(s.seconds*nanosPerSecond + s.nanoseconds), -limit < s.seconds && s.seconds < limit
}

// A clock turns counts into spans. Where it can, it holds the length of a tick
// as a fraction too, because a float64 loses the nanoseconds of a date.
type clock struct {
	tick                   float64 // seconds
	numerator, denominator uint64  // 0 if the tick has no such form
	offset                 span
}

func newClock(encoding *mdb.TimeEncoding, unit float64) clock {
	result := clock{tick: encoding.Scale * unit}
	var ok bool
	if result.offset, ok = spanOf(encoding.Offset * unit); !ok {
		result.offset = span{seconds: 4 * maxSpan} // no count brings it back in range
	}
	if tick := new(big.Rat).Mul(number.Fraction(encoding.Scale), number.Fraction(unit)); tick.Sign() > 0 && tick.Num().IsUint64() && tick.Denom().IsUint64() {
		result.numerator, result.denominator = tick.Num().Uint64(), tick.Denom().Uint64()
	}
	return result
}

// ticks returns a count as a span, to the nearest nanosecond.
func (c *clock) ticks(count uint64, signed bool) (span, bool) {
	sign := int64(1)
	if signed && int64(count) < 0 {
		sign, count = -1, -count
	}
	high, low := bits.Mul64(count, c.numerator)
	if high >= c.denominator {
		return span{}, false
	}
	seconds, rest := bits.Div64(high, low, c.denominator)
	high, low = bits.Mul64(rest, nanosPerSecond)
	nanoseconds, rest := bits.Div64(high, low, c.denominator)
	if rest >= c.denominator-rest {
		nanoseconds++
	}
	return span{sign * int64(seconds), sign * int64(nanoseconds)}, seconds < maxSpan
}
