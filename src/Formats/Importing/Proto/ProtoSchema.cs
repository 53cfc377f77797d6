using Google.Protobuf.Reflection;
using Ingest.Formats.Importing.Common;

namespace Ingest.Formats.Importing.Proto;

/// <param name="FullName">With its package and a leading dot, as descriptors name types.</param>
/// <param name="Name">Without its package, but with the messages around it.</param>
internal sealed record ProtoMessage(DescriptorProto Descriptor, FileDescriptorProto File, string FullName, string Name)
{
    public bool IsMapEntry => Descriptor.Options?.MapEntry == true;
}

/// <param name="Name">Without its package, but with the messages around it.</param>
internal sealed record ProtoEnum(EnumDescriptorProto Descriptor, string Name);

/// <param name="File">The file that declares it, which for an extension may not be its message's.</param>
internal sealed record DeclaredField(FieldDescriptorProto Descriptor, FileDescriptorProto File);

/// <summary>The messages, enums and extensions of a .proto file and its imports, by their full names.</summary>
internal sealed class ProtoSchema
{
    private readonly List<DeclaredField> _extensions = [];

    public ProtoSchema(ProtoFiles files)
    {
        Files = files;
        foreach (var file in files.Files)
        {
            var package = string.IsNullOrEmpty(file.Package) ? "." : $".{file.Package}.";
            _extensions.AddRange(file.Extensions.Select(field => new DeclaredField(field, file)));
            AddTypes(file, package, outer: "", file.MessageTypes, file.EnumTypes);
        }
    }

    public ProtoFiles Files { get; }

    public Dictionary<string, ProtoMessage> Messages { get; } = [];

    public Dictionary<string, ProtoEnum> Enums { get; } = [];

    /// <summary>A message's own fields, then its extensions.</summary>
    public IEnumerable<DeclaredField> FieldsOf(ProtoMessage message)
    {
        var own = message.Descriptor.Fields.Select(field => new DeclaredField(field, message.File));
        return own.Concat(_extensions.Where(extension => extension.Descriptor.Extendee == message.FullName));
    }

    /// <summary>The messages that a user may choose as the record.</summary>
    public List<Candidate<ProtoMessage>> Candidates()
    {
        var held = Messages.Values.SelectMany(OtherTypesIn).ToHashSet();
        var candidates = new List<Candidate<ProtoMessage>>();
        foreach (var message in Messages.Values.Where(message => !message.IsMapEntry))
        {
            var isInMainFile = message.File == Files.Files[0];
            if (isInMainFile || !message.FullName.StartsWith(".google.", StringComparison.Ordinal))
            {
                string[] names = [message.Name, message.FullName[1..], message.Descriptor.Name];
                var isOutermost = isInMainFile && !held.Contains(message.FullName);
                candidates.Add(new Candidate<ProtoMessage>(names, message, isOutermost));
            }
        }

        return candidates;
    }

    private static IEnumerable<string> OtherTypesIn(ProtoMessage message) =>
        message.Descriptor.Fields.Select(field => field.TypeName).Where(name => name != message.FullName);

    /// <param name="outer">The names of the messages around these types, each with a dot after it.</param>
    private void AddTypes(
        FileDescriptorProto file,
        string package,
        string outer,
        List<DescriptorProto> messages,
        List<EnumDescriptorProto> enums
    )
    {
        foreach (var descriptor in enums)
        {
            var name = outer + descriptor.Name;
            Enums[package + name] = new ProtoEnum(descriptor, name);
        }

        foreach (var descriptor in messages)
        {
            var name = outer + descriptor.Name;
            Messages[package + name] = new ProtoMessage(descriptor, file, package + name, name);
            _extensions.AddRange(descriptor.Extensions.Select(field => new DeclaredField(field, file)));
            AddTypes(file, package, $"{name}.", descriptor.NestedTypes, descriptor.EnumTypes);
        }
    }
}
