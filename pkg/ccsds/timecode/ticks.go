package timecode

import (
	"fmt"
	"math/big"
	"math/bits"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const wiseBytes = 5

// Tick is an exact fraction of a second. The zero value is the 10 ms that WISE's ICD states.
type Tick struct{ numerator, denominator uint64 }

func (t Tick) fraction() (numerator, denominator uint64) {
	if t.denominator == 0 {
		return 1, 100
	}
	return t.numerator, t.denominator
}

// String gives seconds as a fraction, such as 1/256.
func (t Tick) String() string {
	numerator, denominator := t.fraction()
	return fmt.Sprintf("%d/%d", numerator, denominator)
}

// MarshalText implements encoding.TextMarshaler.
func (t Tick) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads up to a second, as 0.01, 1/256 or 10ms.
func (t *Tick) UnmarshalText(text []byte) error {
	written := strings.ReplaceAll(string(text), " ", "")
	var seconds *big.Rat
	if d, err := time.ParseDuration(written); err == nil {
		seconds = big.NewRat(int64(d), second)
	} else if len(written) < 32 && strings.Trim(written, "0123456789./") == "" {
		seconds, _ = new(big.Rat).SetString(written)
	}
	if seconds == nil || seconds.Sign() <= 0 || seconds.Num().Cmp(seconds.Denom()) > 0 || seconds.Num().BitLen() > 23 || seconds.Denom().BitLen() > 32 {
		return fmt.Errorf("tick: %q is not a length of up to a second, such as 0.01, 1/256 or 10ms", text)
	}
	*t = Tick{seconds.Num().Uint64(), seconds.Denom().Uint64()}
	return nil
}

func (f *Field) readTicks(code []byte) (tai.Time, bool) {
	numerator, denominator := f.Tick.fraction()
	parts := readUint(code) * numerator
	return f.instant(parts/denominator, (parts%denominator*second+denominator/2)/denominator)
}

func (f *Field) putTicks(code []byte, t tai.Time) error {
	numerator, denominator := f.Tick.fraction()
	elapsed, ok := f.elapsed(t)
	high, low := bits.Mul64(elapsed, denominator)
	divisor := numerator * second
	if !ok || high >= divisor/2 {
		return errRange
	}
	count, rest := bits.Div64(high, low, divisor)
	if 2*rest >= divisor {
		count++
	}
	if count>>(8*wiseBytes) != 0 {
		return errRange
	}
	putUint(code, count)
	return nil
}

// Equal reports whether two ticks are as long.
func (t Tick) Equal(other Tick) bool { return t.String() == other.String() }
