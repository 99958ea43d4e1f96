package ingest

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// convincingRun is a number of packets in step that frames or noise do not give by chance.
const convincingRun = 8

// recognize finds how to read an upload. It goes from the surest evidence to
// the weakest, since frames hold packets, and packets have no checksum.
func (c *spacecraft) recognize(ctx context.Context, f *file, onlyFrames bool) error {
	sample, err := f.sample(0)
	if err != nil {
		return err
	}
	if found, err := c.recognizeStream(ctx, f, sample); found || err != nil {
		return err
	}
	if !onlyFrames {
		for _, candidate := range append([]config.Link{{}}, c.Links...) {
			if candidate.Frames == nil && isCleanPackets(sample, candidate.Prefix) {
				f.readAsPackets(candidate.Prefix)
				return nil
			}
		}
	}
	if f.readByLink(c.bestLink(sample)) {
		return nil
	}
	stats := splitSample(sample, 0)
	mostlyPackets := !onlyFrames && (stats.LostBytes < stats.Bytes/2 || stats.NoiseRuns == 0)
	detection, _, err := link.DetectStream(io.NewSectionReader(f.content, 0, f.size))
	if err == nil && detection.Skipped > 0 {
		// The links have been tried on nothing but the noise before the pass.
		if later, err := f.sample(detection.Skipped); err != nil || f.readByLink(c.bestLink(later)) {
			return err
		}
	}
	switch {
	case err == nil && (!mostlyPackets || trySettings(sample, detection.Config).PacketBytes >= stats.PacketBytes/2):
		how := "by settings found from the file"
		for _, doubt := range detection.Doubts {
			how += fmt.Sprintf(" (unsure of %s: %s)", doubt.Key, doubt.Reason)
		}
		f.readAsFrames(detection.Config, how)
	case mostlyPackets:
		f.readAsPackets(0)
	case onlyFrames:
		return refusef("%q fits no link of %s (%v); give its settings with --link", f.name, c.Name, err)
	default:
		return refusef("%q looks like neither packets nor frames (%v); say what it is with --link, --stream, --frame-length, --skip or --as packets", f.name, err)
	}
	return nil
}

func (f *file) sample(offset int64) ([]byte, error) {
	sample := make([]byte, min(f.size-offset, link.SampleSize))
	_, err := io.ReadFull(io.NewSectionReader(f.content, offset, f.size-offset), sample)
	return sample, err
}

// readByLink reports false for no link.
func (f *file) readByLink(known *config.Link) bool {
	if known != nil {
		f.settings.PlaybackVCs, f.settings.PublishFrames = known.PlaybackVCs, known.PublishFrames
		f.readAsFrames(*known.Frames, "by the settings of link "+known.Name)
	}
	return known != nil
}

func (f *file) readAsPackets(prefix int) {
	f.settings.Prefix, f.takenFor = prefix, "packets"
	if prefix > 0 {
		f.takenFor = fmt.Sprintf("packets, each after a prefix of %d bytes", prefix)
	}
}

func (f *file) readAsFrames(settings link.Config, how string) {
	f.settings.Frames = &settings
	f.takenFor = fmt.Sprintf("%s frames of %d bytes, %s", strings.ToUpper(string(settings.FrameType)), settings.FrameLength, how)
}

func splitSample(sample []byte, prefix int) packet.Stats {
	splitter := packet.NewSplitter(prefix, func([]byte) {})
	_, _ = splitter.Write(sample)
	splitter.Flush()
	return splitter.Stats()
}

// isCleanPackets allows for a last packet that is cut.
func isCleanPackets(sample []byte, prefix int) bool {
	stats := splitSample(sample, prefix)
	return stats.LostBytes == 0 || stats.NoiseRuns == 0 && stats.Packets >= convincingRun
}

func trySettings(sample []byte, settings link.Config) link.Report {
	receiver, err := link.NewReceiver(settings, link.Handler{})
	if err != nil {
		return link.Report{}
	}
	_, _ = receiver.Write(sample)
	receiver.Finish()
	return receiver.Report()
}

// bestLink returns the link whose frames fit the sample best, or nil.
func (c *spacecraft) bestLink(sample []byte) (best *config.Link) {
	var most uint64
	for i, candidate := range c.Links {
		settings := candidate.Frames
		if settings == nil {
			continue
		}
		report := trySettings(sample, *settings)
		covered := report.FramesAccepted * uint64(settings.UnitLength())
		fits := report.FramesAccepted > report.ForeignFrames+report.MalformedFrames
		if settings.RS == nil && !settings.FECF {
			// With no check on a frame, any bytes can pass for one; their counts cannot.
			breaks := report.RepeatedCounters
			for _, gaps := range report.CounterGapsPerVC {
				breaks += gaps
			}
			fits = fits && breaks <= report.FramesAccepted/2 && (len(settings.ASM) > 0 || covered > uint64(len(sample))/2)
		}
		if score := covered + report.PacketBytes; fits && score > most {
			best, most = &c.Links[i], score
		}
	}
	return best
}
