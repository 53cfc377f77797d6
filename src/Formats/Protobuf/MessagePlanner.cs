using System.Text;
using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>Works out, once for each message type, what <see cref="ProtobufProcess"/> does with each field.</summary>
internal sealed class MessagePlanner(Problems problems)
{
    private readonly Dictionary<YamlNode, MessagePlan> _plans = new(ReferenceEqualityComparer.Instance);

    public MessagePlan PlanOf(MessageScope message, int depth = 0)
    {
        var list = message.FieldList!;
        if (_plans.TryGetValue(list, out var known))
        {
            return known;
        }

        if (depth >= ProtoImporter.MaxDepth)
        {
            throw list.Failure($"messages hold each other more than {ProtoImporter.MaxDepth} deep.");
        }

        // The plan is known before its fields are, as they may lead back to it.
        var plan = new MessagePlan();
        _plans[list] = plan;

        var fields = MessageField.ReadAll(list, problems);
        var oneofs = fields.Select(field => field.Oneof).OfType<string>().Distinct().ToList();
        plan.OneofCount = oneofs.Count;
        plan.Fields = [.. fields.Select(Plan)];
        return plan;

        FieldPlan Plan(MessageField field) =>
            PlanValue(field, message, depth) with
            {
                Name = Encoding.UTF8.GetBytes(field.Id),
                Missing = $"its required field '{field.Id}' is missing",
                Oneof = field.Oneof is null ? FieldPlan.NoOneof : oneofs.IndexOf(field.Oneof),
                StartsOneof = field.StartsOneof(fields),
            };
    }

    private FieldPlan PlanValue(MessageField field, MessageScope owner, int depth)
    {
        var isInArray = field.Presence == Presence.Repeated;
        if (field.IsTimestamp)
        {
            var parts = WellKnown(isInArray, ValueKind.Int64, ValueKind.Int32);
            return new FieldPlan(field.Number, ValueKind.Timestamp, field.Presence) { Message = parts };
        }

        if (field.Scalar is { } scalar && !field.IsWrapper)
        {
            var stated = field.Keys["default"];
            return new FieldPlan(field.Number, scalar.Kind, field.Presence)
            {
                IsInArray = isInArray,
                Default = stated is null
                    ? DefaultValues.Zero(scalar.Kind, isInArray)
                    : DefaultValues.Read(stated, field),
            };
        }

        var content = field.Scalar is { } wrapped
            ? WellKnown(isInArray, wrapped.Kind)
            : PlanOf(owner.Find(field.Type), depth + 1);
        return new FieldPlan(field.Number, ValueKind.Message, field.Presence) { Message = content };
    }

    /// <summary>A timestamp or a wrapper: plain fields that are numbered from 1.</summary>
    private static MessagePlan WellKnown(bool isInArray, params ValueKind[] kinds)
    {
        return new MessagePlan { Fields = [.. kinds.Select(Plan)] };

        FieldPlan Plan(ValueKind kind, int index) =>
            new(index + 1, kind, Presence.Implicit)
            {
                IsInArray = isInArray,
                Default = DefaultValues.Zero(kind, isInArray),
            };
    }
}
