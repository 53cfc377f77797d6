using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>
/// Gives each message type one field, which takes the rest of its stream through a <see cref="ProtobufProcess"/>. That
/// field's type reads the fixed-order form that the process writes.
/// </summary>
internal sealed class MessageExpander(Expansion expansion)
{
    private const string Key = ProtobufExpander.Key;

    private readonly MessagePlanner _planner = new(expansion.Problems);

    public YamlMap Expand(MessageScope scope)
    {
        var type = scope.Type;
        var expanded = type.WithEach("types", (_, nested) => Expand(new MessageScope(nested, scope)));
        if (scope.FieldList is not { } list)
        {
            return expanded;
        }

        if (type["seq"] is { } sequence)
        {
            throw sequence.Failure(
                $"a type with '{Key}' is read as that message, so it cannot have 'seq'. "
                    + "Put the other fields in the type around it."
            );
        }

        var process = $"protobuf_{expansion.Processes.Count}";
        expansion.Processes[process] = new ProtobufProcess(_planner.PlanOf(scope));

        var fields = FixedOrderSequence.Of(MessageField.ReadAll(list, expansion.Problems));
        var fieldsType = YamlEdits.MapAt(list, ("doc", type["doc"]), ("seq", YamlEdits.ListAt(list, fields)));
        var body = YamlEdits.MapAt(
            list,
            ("id", "fields"),
            ("size-eos", "true"),
            ("process", process),
            ("type", FixedOrderSequence.TypeName),
            ("-prefix", "false")
        );
        return expanded
            .WithType(FixedOrderSequence.TypeName, fieldsType)
            .Without(Key)
            .With("seq", YamlEdits.ListAt(list, [body]));
    }
}
