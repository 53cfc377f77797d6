using System.Text.RegularExpressions;
using Mono.Cecil;

namespace Ingest.Tests.Layers;

/// <summary>One type's use of another, by the folders under <c>src</c> that they are in.</summary>
internal sealed record Use(string Folder, string User, string UsedFolder, string Used)
{
    public override string ToString() => $"{Folder}/{User} uses {UsedFolder}/{Used}";
}

/// <summary>What the source's folders use of each other, read from the built assemblies and the source.</summary>
internal static partial class SourceGraph
{
    private static readonly string[] Libraries = ["Parsers", "Formats", "Sinks"];

    /// <summary>The C# files, by their paths from <c>src</c>.</summary>
    public static IReadOnlyDictionary<string, string> Files { get; } = ReadFiles();

    /// <summary>Constants leave no trace in an assembly, so a using directive counts as a use too.</summary>
    public static IReadOnlyList<Use> Uses { get; } = [.. CompiledUses().Concat(Imports()).Where(IsAcrossFolders)];

    [GeneratedRegex(@"^using (Ingest[\w.]*);", RegexOptions.Multiline)]
    private static partial Regex Import { get; }

    public static string FolderOfFile(string path) => path[..path.LastIndexOf('/')];

    public static string FolderOfNamespace(string name)
    {
        var parts = name.Split('.');
        var isInLibrary = parts.Length > 1 && Libraries.Contains(parts[1]);
        return string.Join('/', isInLibrary ? parts[1..] : parts);
    }

    private static bool IsAcrossFolders(Use use) => use.Folder != use.UsedFolder;

    private static Dictionary<string, string> ReadFiles()
    {
        var root = Repository.PathOf("src");
        var paths = Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories);
        return paths.ToDictionary(path => Path.GetRelativePath(root, path), File.ReadAllText);
    }

    private static IEnumerable<Use> Imports() =>
        from file in Files
        from import in Import.Matches(file.Value)
        select new Use(
            FolderOfFile(file.Key),
            Path.GetFileName(file.Key),
            FolderOfNamespace(import.Groups[1].Value),
            ""
        );

    private static IEnumerable<Use> CompiledUses()
    {
        foreach (var name in Libraries.Select(library => $"Ingest.{library}").Append("ingest"))
        {
            using var module = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, $"{name}.dll"));
            foreach (var type in module.Types.Where(IsOurs))
            {
                foreach (var used in Mentions(type).SelectMany(Parts).Where(IsOurs).DistinctBy(part => part.FullName))
                {
                    var folder = FolderOfNamespace(type.Namespace);
                    yield return new Use(folder, type.Name, FolderOfNamespace(used.Namespace), used.Name);
                }
            }
        }
    }

    private static bool IsOurs(TypeReference type) => type.Namespace.Split('.')[0] == "Ingest";

    private static IEnumerable<TypeReference> Mentions(TypeDefinition type) =>
        [
            .. type.BaseType is null ? [] : new[] { type.BaseType },
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(Mentions),
            .. type.NestedTypes.SelectMany(Mentions),
        ];

    private static IEnumerable<TypeReference> Mentions(MethodDefinition method) =>
        [
            method.ReturnType,
            .. method.Parameters.Select(parameter => parameter.ParameterType),
            .. method.Body?.Instructions.SelectMany(instruction => MentionsOfOperand(instruction.Operand)) ?? [],
        ];

    private static IEnumerable<TypeReference> MentionsOfOperand(object? operand) =>
        operand switch
        {
            TypeReference type => [type],
            GenericInstanceMethod method => [method.DeclaringType, .. method.GenericArguments],
            MemberReference member => [member.DeclaringType],
            _ => [],
        };

    /// <summary>The top-level types that a type is made of.</summary>
    private static IEnumerable<TypeReference> Parts(TypeReference type) =>
        type switch
        {
            GenericParameter => [],
            GenericInstanceType generic => generic.GenericArguments.Append(generic.ElementType).SelectMany(Parts),
            TypeSpecification composed => Parts(composed.ElementType),
            { DeclaringType: { } outer } => Parts(outer),
            _ => [type],
        };
}
