using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>A type of a layout with the types around it, in which the name of a message is looked up.</summary>
internal sealed record MessageScope(YamlMap Type, MessageScope? Outer)
{
    /// <summary>The list under <c>-protobuf</c>; null if the type is no message.</summary>
    public YamlNode? FieldList => Type[ProtobufExpander.Key];

    public MessageScope Find(YamlScalar name)
    {
        if (VisibleMessages().FirstOrDefault(message => message.Name == name.Text).Scope is { } found)
        {
            return found;
        }

        var known = ScalarType.ByName.Keys.Concat(VisibleMessages().Select(message => message.Name));
        throw name.Failure(
            $"'{name.Text}' is neither a protobuf type nor a type of this layout that has '{ProtobufExpander.Key}'."
                + Suggestions.OrList(name.Text, known)
        );
    }

    private IEnumerable<(string Name, MessageScope Scope)> VisibleMessages()
    {
        for (var scope = this; scope is not null; scope = scope.Outer)
        {
            foreach (var (name, nested) in (scope.Type["types"] as YamlMap)?.Entries ?? [])
            {
                if (nested is YamlMap type && type[ProtobufExpander.Key] is not null)
                {
                    yield return (name.Text, new MessageScope(type, scope));
                }
            }
        }
    }
}
