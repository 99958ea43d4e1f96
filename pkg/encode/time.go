package encode

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

const nanosPerSecond = 1_000_000_000

func hasReference(of *mdb.DataType) bool { return of.Time.Epoch != "" || of.Time.OffsetFrom != nil }

// isInstant reports whether a type takes a date, and not just seconds.
func isInstant(of *mdb.DataType) bool {
	return of.Kind == mdb.AbsoluteTimeType && (hasReference(of) || of.Encoding == nil || of.Encoding.Kind == mdb.StringEncoding)
}

// An epoch is what a time counts from.
type epoch struct {
	at    tai.Time
	posix bool // it counts no leap seconds
}

func (c converter) epoch() (epoch, error) {
	if ref := c.of.Time.OffsetFrom; ref != nil {
		base, _, err := c.run.operand(ref)
		if err == nil && base.Kind != record.Time {
			err = errors.New("its OffsetFrom is not an absolute time")
		}
		return epoch{at: tai.Time(base.Word)}, err
	}
	if strings.EqualFold(c.of.Time.Epoch, "UNIX") {
		return epoch{tai.FromUTC(time.Unix(0, 0)), true}, nil
	}
	at, err := number.ParseEpoch(c.of.Time.Epoch)
	return epoch{at: at}, err
}

// baseSeconds returns what OffsetFrom adds to a time that is no date.
func (c converter) baseSeconds() (*big.Rat, error) {
	if ref := c.of.Time.OffsetFrom; ref != nil {
		base, _, err := c.run.operand(ref)
		if err != nil {
			return nil, err
		} else if (isInteger(base.Kind) || number.IsFloat(base.Kind)) && isFinite(base) {
			return rational(base), nil
		}
	}
	return new(big.Rat), nil
}

// toCount returns the number that a time's encoding holds. It works in
// fractions, because a float64 loses the nanoseconds of a date.
func (c converter) toCount(given record.Scalar) (record.Scalar, error) {
	encoding := c.of.Time
	if encoding.Scale == 0 || !isFinite(given) {
		return given, fmt.Errorf("%s cannot be counted in steps of %g %s", textOf(given), encoding.Scale, encoding.Units)
	}
	units, err := c.toUnits(given)
	if err != nil {
		return given, err
	}
	units.Sub(units, number.Fraction(encoding.Offset)).Quo(units, number.Fraction(encoding.Scale))
	if count := fromRational(units); units.IsInt() || !isInteger(c.raw) || c.calibrated() {
		return count, nil
	} else if whole := fromRational(nearestInteger(units)); floatOf(whole) == floatOf(count) || math.Abs(floatOf(count)) > 1<<50 {
		return whole, nil // a float64 cannot hold its fraction
	}
	return fromRational(units), nil
}

func (c converter) toUnits(given record.Scalar) (*big.Rat, error) {
	unit := number.Fraction(number.UnitSeconds(c.of.Time.Units))
	if given.Kind != record.Time {
		base, err := c.baseSeconds()
		if err != nil {
			return nil, err
		}
		return base.Sub(rational(given), base).Quo(base, unit), nil
	}
	from, err := c.epoch()
	if err != nil {
		return nil, err
	}
	at := tai.Time(given.Word)
	if months := number.Months(c.of.Time.Units); months > 0 {
		return calendarUnits(from.at.UTC(), at.UTC(), months), nil
	}
	seconds := big.NewRat(int64(at), nanosPerSecond)
	switch {
	case !from.posix:
		seconds.Sub(seconds, big.NewRat(int64(from.at), nanosPerSecond))
	case tai.FromUTC(at.UTC()) != at:
		return nil, fmt.Errorf("%s is in a leap second, which UNIX time cannot name", at)
	default:
		seconds.SetFrac64(at.UTC().UnixNano(), nanosPerSecond)
	}
	return seconds.Quo(seconds, unit), nil
}

// calendarUnits counts whole months or years, and the part of the one that follows.
func calendarUnits(start, at time.Time, months int) *big.Rat {
	whole := (12*(at.Year()-start.Year())+int(at.Month()-start.Month()))/months + 1
	for number.AddMonths(start, whole*months).After(at) {
		whole--
	}
	from, to := number.AddMonths(start, whole*months), number.AddMonths(start, (whole+1)*months)
	part := big.NewRat(int64(at.Sub(from)), int64(to.Sub(from)))
	return part.Add(part, big.NewRat(int64(whole), 1))
}

// fromCount is the reverse of toCount.
func (c converter) fromCount(count record.Scalar) (record.Scalar, error) {
	encoding, units := c.of.Time, rational(count)
	units.Mul(units, number.Fraction(encoding.Scale)).Add(units, number.Fraction(encoding.Offset))
	seconds := new(big.Rat).Mul(units, number.Fraction(number.UnitSeconds(encoding.Units)))
	if !isInstant(c.of) {
		base, err := c.baseSeconds()
		if err != nil {
			return count, err
		}
		return fromRational(seconds.Add(seconds, base)), nil
	}
	from, err := c.epoch()
	if err != nil {
		return count, err
	}
	nanos := nearestInteger(seconds.Mul(seconds, big.NewRat(nanosPerSecond, 1))).Num()
	if !from.posix {
		nanos.Add(nanos, big.NewInt(int64(from.at)))
	}
	const limit = 9e18 // well within the years that a tai.Time holds
	if nanos.CmpAbs(big.NewInt(limit)) > 0 {
		return count, fmt.Errorf("the count %s is centuries away", textOf(count))
	}
	at := tai.Time(nanos.Int64())
	if months := number.Months(encoding.Units); months > 0 {
		whole, part := math.Floor(floatOf(fromRational(units))), floatOf(fromRational(units))
		start, end := number.AddMonths(from.at.UTC(), int(whole)*months), number.AddMonths(from.at.UTC(), int(whole+1)*months)
		at = tai.FromUTC(start.Add(time.Duration((part - whole) * float64(end.Sub(start)))))
	} else if from.posix {
		at = tai.FromUTC(time.Unix(0, nanos.Int64()))
	}
	return record.Scalar{Kind: record.Time, Word: uint64(at)}, nil
}
