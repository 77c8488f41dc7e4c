package sdk

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A server puts a Plugin behind the gRPC contract.
type server struct {
	pluginv1.UnimplementedHooksServer
	plugin  *Plugin
	station *Station
}

func (s *server) Start(ctx context.Context, request *pluginv1.StartRequest) (*pluginv1.StartReply, error) {
	conn, err := grpc.NewClient(request.GetStationAddress(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return nil, err
	}
	s.station = &Station{client: pluginv1.NewStationClient(conn), start: request}
	if s.plugin.Start != nil {
		if err := s.plugin.Start(ctx, s.station); err != nil {
			return nil, err
		}
	}
	reply := &pluginv1.StartReply{}
	if s.plugin.OnMessage != nil {
		reply.Hooks = append(reply.Hooks, pluginv1.Hook_HOOK_MESSAGE)
	}
	return reply, nil
}

func (s *server) OnMessage(ctx context.Context, message *Message) (*pluginv1.MessageReply, error) {
	verdict, err := s.plugin.OnMessage(withCause(ctx, message), s.station, message)
	return &pluginv1.MessageReply{Changed: message, Drop: verdict == Drop}, err
}
