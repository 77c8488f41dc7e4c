package ptt

import (
	"context"
	"errors"
	"fmt"
)

// Check sees that the PTT is there, and does not touch it. A serial port is not even opened, since that pulses its lines.
func (s Spec) Check(ctx context.Context) error {
	switch s.Kind {
	case Rigctld:
		rig, err := dialRig(ctx, s.Target)
		if err != nil {
			return err
		}
		return errors.Join(rig.probe(), rig.Close())
	case RTS, DTR, CM108, GPIO:
		if err := mayUse(s.Target); err != nil {
			return fmt.Errorf("PTT %s: %w; check the device's name, and that this user is in the group that owns the device", s, err)
		}
	case VOX:
	}
	return nil
}
