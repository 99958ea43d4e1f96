// Package textkernel reads the variables of a SPICE text kernel (NAIF's Kernel Required Reading).
package textkernel

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Value is a number, an @date or a quoted string, as it was written.
type Value struct {
	Text string
	Line int
}

// Variable is the values under one name, and the line that first assigns it.
type Variable struct {
	Values []Value
	Line   int
}

var (
	beginData = regexp.MustCompile(`(?im)^[ \t]*\\begindata[ \t]*$`)
	token     = regexp.MustCompile(`'(?:[^']|'')*'|\+=|[=()]|(?:[^\s,=()+]|\+[^\s,=()])+|\+`)
)

// Is reports whether a text has a kernel's data section.
func Is(text string) bool { return beginData.MatchString(text) }

// Parse gives the variables by their names in upper case. An error starts with "name:line: ".
func Parse(name, text string) (map[string]Variable, error) {
	tokens, variables := dataTokens(text), map[string]Variable{}
	for len(tokens) > 0 {
		first := tokens[0]
		if len(tokens) < 3 || tokens[1].Text != "=" && tokens[1].Text != "+=" {
			return nil, fmt.Errorf("%s:%d: expected NAME = VALUE at %.40q", name, first.Line, first.Text)
		}
		key, values, used := strings.ToUpper(first.Text), tokens[2:3], 3
		if tokens[2].Text == "(" {
			for used < len(tokens) && !slices.Contains([]string{"=", "+=", "(", ")"}, tokens[used].Text) {
				used++
			}
			if used == len(tokens) || tokens[used].Text != ")" {
				return nil, fmt.Errorf("%s:%d: the list of %.40s has no closing parenthesis; is the file cut short?", name, first.Line, key)
			}
			values, used = tokens[3:used], used+1
		}
		variable, known := variables[key]
		if !known || tokens[1].Text == "=" {
			variable = Variable{Line: first.Line}
		}
		variable.Values = append(variable.Values, values...)
		variables[key], tokens = variable, tokens[used:]
	}
	return variables, nil
}

func dataTokens(text string) (tokens []Value) {
	inData, number := false, 0
	for line := range strings.Lines(text) {
		number++
		switch line = strings.TrimSpace(line); {
		case strings.EqualFold(line, `\begindata`):
			inData = true
		case strings.EqualFold(line, `\begintext`):
			inData = false
		case inData:
			for _, word := range token.FindAllString(strings.ReplaceAll(line, "\u00a0", " "), -1) {
				tokens = append(tokens, Value{word, number})
			}
		}
	}
	return tokens
}

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

// Float reads a finite number, whose exponent may follow a D.
func (v Value) Float() (float64, bool) {
	f, err := strconv.ParseFloat(fortranExponent.Replace(v.Text), 64)
	return f, err == nil && len(v.Text) < 64 && !math.IsInf(f, 0) && !math.IsNaN(f)
}

// Noon2000 is where a kernel's seconds count from, on a calendar with no leap seconds.
var Noon2000 = time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC)

// maxSeconds keeps a time inside the years that a tai.Time holds.
const maxSeconds = 8e9

var (
	dateAndClock = regexp.MustCompile(`^@(.+?)(?:[-/T_](\d+:[\d:.]+))?$`)
	dateLayouts  = []string{"2006-Jan-2", "2-Jan-2006", "2006-1-2", "2006-002", "Jan-2-2006", "2006-January-2", "2-January-2006"}
)

// Since2000 reads seconds or an @date as the time after Noon2000, to the nanosecond.
func (v Value) Since2000() (time.Duration, bool) {
	if parts := dateAndClock.FindStringSubmatch(v.Text); parts != nil {
		for _, date := range dateLayouts {
			for _, clock := range []string{" 15:4:5", " 15:4", " "} {
				if t, err := time.Parse(date+clock, strings.ReplaceAll(parts[1], "/", "-")+" "+parts[2]); err == nil {
					since := t.Sub(Noon2000)
					return since, math.Abs(since.Seconds()) < maxSeconds
				}
			}
		}
		return 0, false
	}
	f, ok := v.Float()
	if !ok || f == 0 || math.Abs(f) >= maxSeconds {
		return 0, ok && f == 0
	}
	// A float64 would lose a tenth of a microsecond.
	exact, _, err := big.ParseFloat(fortranExponent.Replace(v.Text), 10, 128, big.ToNearestEven)
	if err != nil {
		return 0, false
	}
	nanoseconds, _ := exact.Mul(exact, big.NewFloat(1e9)).Add(exact, big.NewFloat(math.Copysign(0.5, f))).Int64()
	return time.Duration(nanoseconds), true
}

var scientific = regexp.MustCompile(`^\+?(\d+)\.(\d+)[EeDd]\+?(\d\d?)$`)

// AsSPICE returns the number that SPICE reads, or else exact. SPICE scales a rounded
// mantissa, so a whole number can come out a little high, which moves a row's start by a tick.
func (v Value) AsSPICE(exact float64) float64 {
	parts := scientific.FindStringSubmatch(v.Text)
	if parts == nil {
		return exact
	}
	whole, _ := strconv.ParseFloat(parts[1], 64)
	decimals, _ := strconv.ParseFloat(parts[2], 64)
	exponent, _ := strconv.Atoi(parts[3])
	n := whole + decimals/math.Pow10(len(parts[2]))
	for ; exponent > 10; exponent -= 10 {
		n *= 1e10
	}
	return n * math.Pow10(exponent)
}
