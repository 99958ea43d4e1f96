package config

import "time"

// Verification says how a spacecraft's commands are checked against its telemetry. A zero time is the default.
type Verification struct {
	MaxAge   time.Duration   `yaml:"max_age"`
	Counters CommandCounters `yaml:"counters"`
}

// CommandCounters names the parameters in which a spacecraft counts what it receives.
type CommandCounters struct {
	Codeblocks string        `yaml:"codeblocks"`
	Accepted   string        `yaml:"accepted"`
	Rejected   string        `yaml:"rejected"`
	Window     time.Duration `yaml:"window"`
}

func (l *loader) checkVerification(path string, v Verification) {
	c, counters := v.Counters, join(path, "counters")
	for key, span := range map[string]time.Duration{join(path, "max_age"): v.MaxAge, join(counters, "window"): c.Window} {
		if span < 0 || span == 0 && l.has(key) {
			l.failf(key, "must be a time above 0, such as 30s")
		}
	}
	if c.Accepted != "" && (c.Accepted == c.Rejected || c.Accepted == c.Codeblocks) || c.Rejected != "" && c.Rejected == c.Codeblocks {
		l.failf(counters, "each counter must be a different parameter")
	}
}
