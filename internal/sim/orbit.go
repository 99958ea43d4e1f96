package sim

import "math"

// A circular polar orbit at 525 km in the inertial XZ plane. The telescope
// looks away from the Earth, so the body turns about Y once an orbit.
const (
	earthRadius = 6378.137 // km
	earthGM     = 398600.4418
	orbitRadius = earthRadius + 525
	// sunAngle is between the Sun and the orbit's plane, as in the eclipse season.
	sunAngle = 60 * math.Pi / 180
	degrees  = 180 / math.Pi
)

// orbit is the spacecraft's place, as an angle from the point nearest the Sun.
type orbit struct{ angle float64 }

func orbitRate() float64 { return math.Sqrt(earthGM / (orbitRadius * orbitRadius * orbitRadius)) }

func (o *orbit) step(seconds float64) { o.angle += orbitRate() * seconds }

// eclipsed takes the Earth's shadow to be a cylinder.
func (o orbit) eclipsed() bool {
	sunward := math.Cos(o.angle) * math.Cos(sunAngle)
	return sunward < 0 && orbitRadius*math.Sqrt(1-sunward*sunward) < earthRadius
}

// sunlight is the share of full sunlight on a face of a prism around the telescope.
func (o orbit) sunlight(face, faces int) float64 {
	if o.eclipsed() {
		return 0
	}
	sin, cos := math.Sincos(2 * math.Pi * float64(face) / float64(faces))
	return max(0, cos*math.Sin(sunAngle)-sin*math.Cos(sunAngle)*math.Sin(o.angle))
}

func (o orbit) report(b *attitudeBlock, noise noise) {
	sin, cos := math.Sincos(o.angle)
	halfSin, halfCos := math.Sincos(o.angle / 2)
	speed := orbitRate() * orbitRadius
	b.ControlMode = controlSurvey
	b.Quaternion = [4]float64{0, -halfSin, 0, halfCos}
	b.Position = [3]float64{orbitRadius * cos, 0, orbitRadius * sin}
	b.Velocity = [3]float64{-speed * sin, 0, speed * cos}
	for i, rate := range [3]float64{0, -orbitRate() * degrees, 0} {
		b.BodyRate[i] = float32(rate + noise.of(2e-5))
	}
	const equatorField = 24 // uT, of a dipole at this height
	for i, field := range [3]float64{-2 * equatorField * sin, 0, equatorField * cos} {
		b.MagneticField[i] = float32(field + noise.of(0.02))
	}
	for i := range b.WheelSpeed {
		b.WheelSpeed[i] = float32(1500 + 600*math.Sin(o.angle+float64(i)*math.Pi/2) + noise.of(0.5))
	}
	for i := range b.SunSensor {
		b.SunSensor[i] = counts(20+4000*o.sunlight(i, len(b.SunSensor))+noise.of(2), 1)
	}
	const fieldOfView = 8 // degrees
	for i := range b.Star {
		star, n := &b.Star[i], float64(i)
		star.H = float32(math.Mod(o.angle*degrees+0.83*n, fieldOfView) - fieldOfView/2 + noise.of(0.001))
		star.V = float32(math.Mod(2.9*n, fieldOfView) - fieldOfView/2 + noise.of(0.001))
		star.Magnitude = float32(3 + 0.3*n + noise.of(0.05))
	}
}
