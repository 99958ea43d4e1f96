package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
)

// Live yields the current values of parameters, and then each sample as it arrives.
// It ends with an error as soon as it cannot give them all: when a name matches
// nothing, the caller is too slow, or the connection ends. Samples has what was missed.
func (c *Client) Live(ctx context.Context, spacecraft string, parameters ...string) iter.Seq2[Sample, error] {
	return func(yield func(Sample, error) bool) {
		for line, err := range lines[liveLine](ctx, c, SpacecraftPath(spacecraft, "live"), map[string][]string{"parameters": parameters}) {
			if err == nil {
				err = line.problem()
			}
			if err != nil {
				yield(Sample{}, err)
				return
			}
			if (line.Type == "current" || line.Type == "sample") && !yield(line.Sample, nil) {
				return
			}
		}
		yield(Sample{}, fmt.Errorf("%s ended the live stream", c.base))
	}
}

// liveLine is a sample or a notice.
type liveLine struct {
	Sample
	Type    string
	Problem string
	Samples int
	Matches []struct{ Problem string }
}

func (l *liveLine) problem() error {
	if l.Type == "missed" {
		return fmt.Errorf("the live stream was read too slowly, and %d samples were missed", l.Samples)
	}
	if l.Problem != "" {
		return errors.New(l.Problem)
	}
	for _, match := range l.Matches {
		if match.Problem != "" {
			return errors.New(match.Problem)
		}
	}
	return nil
}
