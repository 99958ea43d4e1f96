package database_test

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strconv"
	"testing"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
)

// writeLargeDatabase gives each parameter a type of its own, with a unit, a
// calibrator and limits, and puts a hundred in each packet.
func writeLargeDatabase(b *testing.B, parameters int) string {
	b.Helper()
	file, err := os.Create(filepath.Join(b.TempDir(), "large.xml"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	section := func(start string, count int, format string) {
		fmt.Fprint(out, start)
		for i := range count {
			fmt.Fprintf(out, format, i)
		}
	}
	section(`<SpaceSystem name="Large" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="id"><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType>`, parameters, `
<FloatParameterType name="type%d"><UnitSet><Unit>V</Unit></UnitSet>
  <IntegerDataEncoding sizeInBits="16"><DefaultCalibrator><PolynomialCalibrator>
    <Term coefficient="-1.5" exponent="0"/><Term coefficient="0.01%[1]d" exponent="1"/>
  </PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding>
  <DefaultAlarm><StaticAlarmRanges><WarningRange minInclusive="2" maxInclusive="30.%[1]d"/></StaticAlarmRanges></DefaultAlarm>
</FloatParameterType>`)
	section(`</ParameterTypeSet><ParameterSet><Parameter name="id" parameterTypeRef="id"/>`, parameters, `
<Parameter name="voltage%d" parameterTypeRef="type%[1]d" shortDescription="Voltage of cell %[1]d"/>`)
	fmt.Fprint(out, `</ParameterSet><ContainerSet>
<SequenceContainer name="header" abstract="true"><EntryList><ParameterRefEntry parameterRef="id"/></EntryList></SequenceContainer>`)
	for packet := range parameters / 100 {
		fmt.Fprintf(out, `<SequenceContainer name="packet%d"><EntryList>`, packet)
		for i := range 100 {
			fmt.Fprintf(out, "\n"+`<ParameterRefEntry parameterRef="voltage%d"/>`, 100*packet+i)
		}
		fmt.Fprintf(out, `</EntryList><BaseContainer containerRef="header"><RestrictionCriteria>
<Comparison parameterRef="id" value="%d"/></RestrictionCriteria></BaseContainer></SequenceContainer>`, packet)
	}
	fmt.Fprint(out, `</ContainerSet></TelemetryMetaData></SpaceSystem>`)
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

// BenchmarkBuild reads, loads and compiles. On Linux, peak-MB is the most memory
// that the whole process has had resident, which is why the sizes rise.
func BenchmarkBuild(b *testing.B) {
	for _, parameters := range []int{25_000, 50_000, 100_000, 200_000} {
		b.Run(strconv.Itoa(parameters), func(b *testing.B) {
			path := writeLargeDatabase(b, parameters)
			b.ReportAllocs()
			for b.Loop() {
				b.StopTimer()
				debug.FreeOSMemory() // each round starts as a new process would
				b.StartTimer()
				files, err := database.ReadFiles(path)
				if err != nil {
					b.Fatal(err)
				}
				compiled, err := database.Build(files, decode.Options{})
				if err != nil || len(compiled.Problems) > 0 || len(compiled.Plan.Dictionary().Fields) != parameters+1 {
					b.Fatal(err, compiled.Problems)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*parameters), "ns/parameter")
			status, _ := os.ReadFile("/proc/self/status") // absent on other systems
			if peak := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); peak != nil {
				kibibytes, _ := strconv.ParseFloat(string(peak[1]), 64)
				b.ReportMetric(kibibytes*1024/1e6, "peak-MB")
			}
		})
	}
}
