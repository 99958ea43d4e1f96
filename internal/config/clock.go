package config

import (
	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// clock reads the correlation that a path, or a file with settings, names.
func (l *loader) clock(node *yaml.Node, path string) *sclk.Source {
	if node.Kind == 0 {
		return nil
	}
	var entry struct {
		sclk.Settings
		File string `yaml:"file"`
	}
	if entry.File = node.Value; node.Kind != yaml.ScalarNode {
		l.bind(node, path, &entry)
	}
	if entry.File == "" {
		l.failf(path, "must name a SCLK-SCET file or a SPICE kernel")
		return nil
	}
	source, err := sclk.ReadSource(l.resolve(entry.File))
	if err == nil {
		source.Settings = entry.Settings
		_, err = source.Dater()
	}
	if err != nil {
		l.failf(path, "%v", err)
	}
	return source
}
