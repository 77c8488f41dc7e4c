package sdk

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A server puts a Plugin behind the gRPC contract.
type server struct {
	pluginv1.UnimplementedHooksServer
	plugin  *Plugin
	station *Station
}

// NewServer returns a plugin's side of the contract, for a test or a host of your own.
func NewServer(p *Plugin) pluginv1.HooksServer { return &server{plugin: p} }

func (s *server) Load(ctx context.Context, request *pluginv1.LoadRequest) (*pluginv1.LoadReply, error) {
	const largestAnswer = 128 << 20 // a hundred of the longest messages
	conn, err := grpc.NewClient(request.GetStationAddress(), grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(largestAnswer)), grpc.WithUnaryInterceptor(plainErrors))
	if err != nil {
		return nil, err
	}
	p := s.plugin
	s.station = &Station{client: pluginv1.NewStationClient(conn), load: request}
	if p.Load != nil {
		if err := p.Load(ctx, s.station); err != nil {
			return nil, err
		}
	}
	reply := &pluginv1.LoadReply{Schemes: slices.Sorted(maps.Keys(p.Bridges))}
	for hook, present := range map[pluginv1.Hook]bool{
		pluginv1.Hook_HOOK_START: p.OnStart != nil, pluginv1.Hook_HOOK_STOP: p.OnStop != nil,
		pluginv1.Hook_HOOK_CALL: p.OnCall != nil, pluginv1.Hook_HOOK_LINK: p.OnLink != nil,
		pluginv1.Hook_HOOK_MESSAGE: p.OnMessage != nil, pluginv1.Hook_HOOK_ROUTE: p.OnRoute != nil, pluginv1.Hook_HOOK_LOG: p.OnLog != nil,
	} {
		if present {
			reply.Hooks = append(reply.Hooks, hook)
		}
	}
	return reply, nil
}

// plainErrors takes gRPC's wrapping off the station's own words.
func plainErrors(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if err := invoke(ctx, method, request, reply, conn, options...); err != nil {
		return errors.New(status.Convert(err).Message())
	}
	return nil
}

func (s *server) OnStart(ctx context.Context, empty *pluginv1.Empty) (*pluginv1.Empty, error) {
	return empty, s.plugin.OnStart(ctx, s.station)
}

func (s *server) OnStop(ctx context.Context, empty *pluginv1.Empty) (*pluginv1.Empty, error) {
	return empty, s.plugin.OnStop(ctx, s.station)
}

func (s *server) OnCall(ctx context.Context, call *Call) (*pluginv1.CallReply, error) {
	verdict, err := s.plugin.OnCall(ctx, s.station, call)
	return &pluginv1.CallReply{Refuse: verdict == Drop}, err
}

func (s *server) OnLink(ctx context.Context, info *pluginv1.LinkInfo) (*pluginv1.LinkReply, error) {
	link := &Link{Radio: info.GetRadio(), Peer: info.GetPeer(), Called: info.GetCalled(), Outgoing: info.GetToken() != 0, id: info.GetLink(), client: s.station.client}
	var err error
	switch talk, dialled := s.station.dialled.take(info.GetToken()); {
	case !dialled:
		err = s.plugin.OnLink(ctx, s.station, link)
	case info.GetFailure() != "":
		err = talk(ctx, nil, errors.New(info.GetFailure()))
	default:
		err = talk(ctx, link, nil)
	}
	// A caller who hangs up, or goes quiet, is no fault of the plugin's.
	if errors.Is(err, ErrPass) || errors.Is(err, ErrClosed) || errors.Is(err, ErrTimeout) {
		return &pluginv1.LinkReply{Pass: errors.Is(err, ErrPass)}, nil
	}
	return &pluginv1.LinkReply{}, err
}

func (s *server) OnRoute(ctx context.Context, request *pluginv1.RouteRequest) (*pluginv1.RouteReply, error) {
	to, err := s.plugin.OnRoute(withCause(ctx, request.GetMessage().GetId(), ""), s.station, request.GetMessage(), request.GetTo())
	return &pluginv1.RouteReply{To: to}, err
}

func (s *server) OnLog(ctx context.Context, entry *LogEntry) (*pluginv1.LogReply, error) {
	verdict, err := s.plugin.OnLog(withCause(ctx, pluginv1.CausedByLog, ""), s.station, entry)
	return &pluginv1.LogReply{Changed: entry, Drop: verdict == Drop}, err
}

func (s *server) OnTimer(ctx context.Context, id *pluginv1.TimerID) (*pluginv1.Empty, error) {
	if fire, ok := s.station.timers.get(id.GetId()); ok {
		return &pluginv1.Empty{}, fire(ctx)
	}
	return &pluginv1.Empty{}, nil
}

func (s *server) Deliver(ctx context.Context, delivery *Delivery) (*pluginv1.DeliverReply, error) {
	bridge := s.plugin.Bridges[delivery.GetScheme()]
	if bridge == nil {
		return nil, errors.New("the script or plugin no longer has that bridge")
	}
	err := bridge(withCause(ctx, max(delivery.GetMessageId(), 0), delivery.GetKey()), s.station, delivery)
	if errors.As(err, new(Refusal)) {
		return &pluginv1.DeliverReply{Refusal: cmp.Or(err.Error(), "refused")}, nil
	}
	return &pluginv1.DeliverReply{}, err
}

func (s *server) OnMessage(ctx context.Context, message *Message) (*pluginv1.MessageReply, error) {
	verdict, err := s.plugin.OnMessage(withCause(ctx, message.GetId(), ""), s.station, message)
	return &pluginv1.MessageReply{Changed: message, Drop: verdict == Drop}, err
}
