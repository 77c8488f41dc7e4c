//go:build !linux

package telex

import (
	"context"
	"net"
	"time"
)

// Here a write counts as a delivery. The numbers and RRR mend what a broken connection loses.
const knowsDelivery = false

func awaitDelivery(context.Context, net.Conn) error { return nil }

func longestRoundTrip(net.Conn) time.Duration { return 0 }
