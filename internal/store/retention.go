package store

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Retention says how long after its arrival each kind of data is kept. A kind that is not in it is kept for good.
// It is a flag's value, as in "frames=7d,packets=2y".
type Retention map[Kind]time.Duration

const day = 24 * time.Hour

var (
	// There is no "m", which could be taken for months.
	keepPattern = regexp.MustCompile(`^([1-9][0-9]{0,8})([shdwy])$`)
	keepUnits   = map[string]time.Duration{"s": time.Second, "h": time.Hour, "d": day, "w": 7 * day, "y": 366 * day}
)

// Set adds a list of kinds and times.
func (r *Retention) Set(text string) error {
	if *r == nil {
		*r = Retention{}
	}
	for item := range strings.SplitSeq(text, ",") {
		name, keep, _ := strings.Cut(strings.ToLower(item), "=")
		kind, parts := Kind(strings.TrimSpace(name)), keepPattern.FindStringSubmatch(strings.TrimSpace(keep))
		if !slices.Contains(Kinds, kind) {
			return fmt.Errorf("%q is not one of %v", name, Kinds)
		}
		if _, twice := (*r)[kind]; twice {
			return fmt.Errorf("%s is given twice", kind)
		}
		if parts == nil {
			return fmt.Errorf("write the time for %s as a whole number of s, h, d, w or y, as in %[1]s=30d", kind)
		}
		count, _ := strconv.ParseInt(parts[1], 10, 64) // the pattern has checked it
		if count > int64(100*keepUnits["y"]/keepUnits[parts[2]]) {
			return fmt.Errorf("%s is over 100 years; leave %s out to keep them for good", parts[0], kind)
		}
		(*r)[kind] = time.Duration(count) * keepUnits[parts[2]]
	}
	return nil
}

// String gives what Set takes.
func (r *Retention) String() string {
	var items []string
	for _, kind := range slices.Sorted(maps.Keys(*r)) {
		if keep := (*r)[kind]; keep%day == 0 {
			items = append(items, fmt.Sprintf("%s=%dd", kind, keep/day))
		} else {
			items = append(items, fmt.Sprintf("%s=%ds", kind, keep/time.Second))
		}
	}
	return strings.Join(items, ",")
}

// Type names the value in a command's help.
func (r *Retention) Type() string { return "KIND=TIME" }

// cutoff returns the earliest receive time that is kept.
func (c *compaction) cutoff(kind Kind) tai.Time {
	if keep := c.Retention[kind]; keep > 0 {
		return c.now.Add(-keep)
	}
	return tai.Min
}

// expires reports whether a file is to be written again for its old rows. In the
// background that waits a little, or the oldest file would be at every pass.
func (c *compaction) expires(f *file) bool {
	keep := c.Retention[f.Kind]
	if !c.Thorough {
		keep += min(keep/8, day)
	}
	return keep > 0 && tai.Time(f.span().Received) < c.now.Add(-keep)
}
