using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Dbc.Writing;

/// <summary>
/// Writes the top of the layout: its parameters, and the one switch that picks a frame's message. A J1939 frame is
/// looked up by its whole id, else without its priority, else by its parameter group. Each of the three has a range of
/// the switch's keys.
/// </summary>
internal static class MessageSwitch
{
    private const uint RouteKeys = 0x2000_0000;
    private const uint GroupKeys = 0x4000_0000;

    /// <summary>A longer list of ids is halved, so that a frame takes few comparisons.</summary>
    private const int MaxComparisonsInTurn = 8;

    private static readonly string Flagged = $"0x{CanId.ExtendedFlag:x} | can_id";

    public static void Write(KsyType root, List<CanMessage> messages, Dictionary<CanMessage, KsyType> types)
    {
        root.Parameters.Add(KsyField.OfType("u4").Named("can_id", "The frame's identifier, without any flag bit."));
        root.Parameters.Add(KsyField.OfType("bool").Named("is_extended", "Whether the identifier has 29 bits."));

        var groups = messages.Where(message => message.IsJ1939).GroupBy(message => message.Id.Group).ToList();
        var routes = groups.Where(IsShared).SelectMany(group => group.GroupBy(message => message.Id.Route)).ToList();
        var exact = messages.Where(message => !message.IsJ1939).Concat(routes.Where(IsShared).SelectMany(all => all));
        var byId = exact.ToList();
        string[] cases =
        [
            .. byId.Select(message => Case(message.Id.Flagged, message)),
            .. routes.Select(route => Case(RouteKeys | route.Key, route.First())),
            .. groups.Select(group => Case(GroupKeys | group.Key, DefaultOf(group))),
        ];

        // A signal that is called like a column of the frame gets this field's name in front.
        var choice = $"\nswitch-on: message_key\ncases:{string.Concat(cases)}";
        root.Sequence.Add(KsyField.Empty.Named("signal").WithYaml("type", choice));
        if (groups.Count == 0)
        {
            root.Instances.Add(MessageKey(Flagged));
            return;
        }

        var extendedIds = byId.Where(message => message.Id.IsExtended).Select(message => message.Id.Number);
        root.Instances.AddRange(J1939Keys([.. extendedIds.Order()], [.. routes.Select(route => route.Key).Order()]));

        string Case(uint key, CanMessage message) => $"\n  0x{key:x}: {YamlText.Quote(types[message].Name)}";
    }

    private static KsyField MessageKey(string ofExtended) =>
        KsyField.Computed("message_key", $"is_extended ? {ofExtended} : can_id");

    private static bool IsShared(IEnumerable<CanMessage> messages) => messages.Count() > 1;

    private static CanMessage DefaultOf(IEnumerable<CanMessage> group) =>
        group.FirstOrDefault(message => message.Id.IsFromAnySource) ?? group.First();

    private static IEnumerable<KsyField> J1939Keys(uint[] exactIds, uint[] routes)
    {
        var hasDestination = $"((can_id >> 16) & 0xff) < 0x{CanId.FirstBroadcastFormat:x}";
        yield return KsyField
            .Computed("pgn", $"(can_id >> 8) & ({hasDestination} ? 0x3ff00 : 0x3ffff)")
            .Commented("the J1939 parameter group");

        var key = $"0x{GroupKeys:x} | pgn";
        if (routes.Length > 0)
        {
            yield return KsyField
                .Computed("route", $"can_id & 0x{CanId.RouteMask:x}")
                .Commented("the id without its priority, for groups that have several messages");
            var choice = $"({IsOneOf("route", routes)}) ? 0x{RouteKeys:x} | route : {key}";
            key = "j1939_key";
            yield return KsyField.Computed(key, choice);
        }

        if (exactIds.Length > 0)
        {
            var choice = $"({IsOneOf("can_id", exactIds)}) ? {Flagged} : {key}";
            key = "extended_key";
            yield return KsyField.Computed(key, choice);
        }

        yield return MessageKey(key);
    }

    private static string IsOneOf(string name, uint[] sorted)
    {
        if (sorted.Length <= MaxComparisonsInTurn)
        {
            return string.Join(" or ", sorted.Select(number => $"{name} == 0x{number:x}"));
        }

        var half = sorted.Length / 2;
        return $"{name} < 0x{sorted[half]:x} ? ({IsOneOf(name, sorted[..half])}) : ({IsOneOf(name, sorted[half..])})";
    }
}
