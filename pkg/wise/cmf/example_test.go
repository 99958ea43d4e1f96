package cmf_test

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

func Example() {
	file := cmf.Parse([]byte(`*FILENAME=lamp.cmf
*DTG=2030-001T12:00:00
*TEAM=FCT
*PROJ=WISE
# Light the lamp.
, LIGHT, ON ; positional
*VERIFY LAMP == ON
5D, TUNE, mode='1F'H
*ENDCMD`))
	options := sat() // a database's model, commands and dictionary
	fmt.Print(cmf.Translate(file, options).Report())
	// Output:
	// *FILENAME=lamp.cmf
	// *DTG=2030-001T12:00:00
	// *TEAM=FCT
	// *PROJ=WISE
	//
	//      5  # Light the lamp.
	//      6  0, LIGHT, state=ON ; positional
	//           1805C00000010311  (VC 1)
	//      7  *VERIFY LAMP == ON, WITHIN 30D
	//      8  5D, TUNE, mode=31, bias=1
	//           1805C0010005021F3F800000  (bias by default, VC 1)
	//
	// Translated: 2 packets to send in real time, 0 warnings.
}
