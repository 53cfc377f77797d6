using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;
using FieldType = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace Ingest.Formats.Importing.Proto;

/// <summary>Adds messages and all that they hold to a layout, as enums and types with <c>-protobuf</c>.</summary>
internal sealed partial class MessageTypes(ProtoSchema schema, KsyLayout layout)
{
    private readonly ProtoDeclarations _declarations = schema.Files.Declarations;

    /// <summary>The layout's names for the messages and enums that it has so far, by their full names.</summary>
    private readonly Dictionary<string, string> _layoutNames = [];

    /// <summary>The name of a message's type, which is added on first use.</summary>
    public string TypeOf(ProtoMessage message, int depth = 0)
    {
        const int MaxDepth = ProtoImporter.MaxDepth;
        if (_layoutNames.TryGetValue(message.FullName, out var known))
        {
            return known;
        }

        if (depth >= MaxDepth)
        {
            throw new UsageException(
                $"'{message.Name}' lies more than {MaxDepth} messages deep, which is more than a layout can hold."
            );
        }

        var isNamedLikeScalar = ScalarType.ByName.ContainsKey(Names.Snake(message.Name));
        var wantedName = isNamedLikeScalar ? $"{message.Name}_message" : message.Name;
        var type = layout.AddType(wantedName, _declarations.CommentOn(message.FullName));
        _layoutNames[message.FullName] = type.Name;

        var ids = new NameScope();
        var fields = new List<KsyField>();
        foreach (var field in schema.FieldsOf(message))
        {
            var name = field.Descriptor.Name;
            var comment = _declarations.CommentOn($"{message.FullName}.{name}");
            fields.Add(FieldOf(field, message, depth).Named(ids.Claim(name), comment));
        }

        type.Protobuf = fields;
        return type.Name;
    }

    private KsyField FieldOf(DeclaredField declared, ProtoMessage owner, int depth)
    {
        var descriptor = declared.Descriptor;
        var field = OfType(descriptor, depth).With("number", descriptor.Number);

        // The compiler puts an optional field of proto3 into a oneof of its own.
        if (descriptor.ShouldSerializeOneofIndex() && !descriptor.Proto3Optional)
        {
            var oneof = owner.Descriptor.OneofDecls[descriptor.OneofIndex];
            return field.With("oneof", Names.Snake(oneof.Name));
        }

        field = field.With("label", LabelOf(declared, owner));
        return descriptor.ShouldSerializeDefaultValue() ? WithDefault(field, descriptor) : field;
    }

    private KsyField OfType(FieldDescriptorProto descriptor, int depth)
    {
        var fullName = descriptor.TypeName ?? "";
        var name = fullName.TrimStart('.');
        if (name.Length == 0)
        {
            // The library's names for scalar types are TypeInt32 and so on.
            return KsyField.OfType(descriptor.type.ToString()["Type".Length..].ToLowerInvariant());
        }

        if (name == ScalarType.TimestampName || ScalarType.ByWrapper.ContainsKey(name))
        {
            return KsyField.OfType(name);
        }

        if (schema.Enums.ContainsKey(fullName))
        {
            return KsyField.OfType("enum").With("enum", EnumOf(fullName));
        }

        var message = schema.Messages.GetValueOrDefault(fullName) ?? throw schema.Files.UnknownType(fullName);
        return KsyField.OfType(TypeOf(message, depth + 1));
    }

    private string? LabelOf(DeclaredField declared, ProtoMessage owner)
    {
        var field = declared.Descriptor;
        var isExtension = !string.IsNullOrEmpty(field.Extendee);
        var stated = isExtension ? Presence.Optional : _declarations.PresenceOf($"{owner.FullName}.{field.Name}");
        var isImplicit = stated is null ? declared.File.Syntax == "proto3" : stated == Presence.Implicit;
        return field switch
        {
            { label: FieldDescriptorProto.Label.LabelRepeated } => "repeated",
            _ when field.label == FieldDescriptorProto.Label.LabelRequired || stated == Presence.Required => "required",
            { type: FieldType.TypeMessage or FieldType.TypeGroup } => null,
            { Proto3Optional: true } => "optional",
            _ => isImplicit || owner.IsMapEntry ? null : "optional",
        };
    }

    private KsyField WithDefault(KsyField field, FieldDescriptorProto descriptor)
    {
        var text = descriptor.DefaultValue;
        switch (descriptor.type)
        {
            case FieldType.TypeString:
                return field.With("default", text);
            case FieldType.TypeBytes:
                var bytes = EscapedByte().Matches(text).Select(match => ByteOf(match.Value));
                return field.With("default", Convert.ToHexStringLower([.. bytes]));
            case FieldType.TypeEnum:
                var member = schema.Enums[descriptor.TypeName].Descriptor.Values.Find(value => value.Name == text);
                return field.With("default", member?.Number ?? 0) with { Comment = $"defaults to {Names.Snake(text)}" };
            default:
                return field.WithYaml("default", text);
        }
    }

    private static byte ByteOf(string escaped) =>
        escaped switch
        {
            ['\\', >= '0' and <= '7', ..] => (byte)Convert.ToInt32(escaped[1..], fromBase: 8),
            @"\n" => (byte)'\n',
            @"\r" => (byte)'\r',
            @"\t" => (byte)'\t',
            _ => (byte)escaped[^1],
        };

    private string EnumOf(string fullName)
    {
        if (!_layoutNames.TryGetValue(fullName, out var layoutName))
        {
            var (descriptor, name) = schema.Enums[fullName];
            layoutName = layout.AddEnum(name, descriptor.Values.Select(ToMember)).Name;
            _layoutNames[fullName] = layoutName;
        }

        return layoutName;

        KsyEnumMember ToMember(EnumValueDescriptorProto value) =>
            new(value.Number, value.Name, _declarations.CommentOn($"{fullName}.{value.Name}"));
    }

    [GeneratedRegex(@"\\[0-7]{1,3}|\\?.", RegexOptions.Singleline)]
    private static partial Regex EscapedByte();
}
