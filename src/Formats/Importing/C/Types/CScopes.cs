namespace Ingest.Formats.Importing.C.Types;

/// <summary>
/// Tells apart names that are spelt alike in different namespaces, structs and enums, by giving each its full name.
/// </summary>
internal sealed class CScopes
{
    private const string Separator = "::";

    private readonly Stack<string> _open = [];
    private readonly Dictionary<string, List<string>> _inherited = [];
    private readonly Dictionary<string, HashSet<string>> _fullNames = [];

    /// <summary>The full name of the innermost scope; empty at the top of the file.</summary>
    public string Current => _open.TryPeek(out var scope) ? scope : "";

    public static string LastPart(string name) => name[(name.LastIndexOf(':') + 1)..];

    /// <param name="name">Empty for a block that is no scope, such as <c>extern "C"</c>.</param>
    public void Enter(string name) => _open.Push(name.Length == 0 ? Current : Join(Current, name));

    public void Leave() => _open.TryPop(out _);

    public T Within<T>(string name, Func<T> read)
    {
        Enter(name);
        try
        {
            return read();
        }
        finally
        {
            Leave();
        }
    }

    /// <summary>Makes the names of a base visible in the current scope.</summary>
    public void Inherit(string scope) => _inherited[Current] = [.. Visible(Current).Skip(1).Union(Visible(scope))];

    /// <summary>The full name of something that the current scope declares.</summary>
    public string Declare(string name)
    {
        var fullName = Join(Current, name);
        _fullNames.TryAdd(LastPart(name), []);
        _fullNames[LastPart(name)].Add(fullName);
        return fullName;
    }

    /// <summary>
    /// The full name that a name means here. If no enclosing scope has it, this gives every full name that ends in it,
    /// because a struct is no scope in C, and <c>using</c> is not followed.
    /// </summary>
    public List<string> Resolve(string name, Func<string, bool> isDeclared)
    {
        var written = name.TrimStart(':');
        var scopes = Enclosing(name.StartsWith(':') ? "" : Current).SelectMany(Visible);
        if (scopes.Select(scope => Join(scope, written)).FirstOrDefault(isDeclared) is { } found)
        {
            return [found];
        }

        if (written.Split(Separator) is ["std" or "boost", var standard])
        {
            return Resolve(Separator + standard, isDeclared);
        }

        var namesakes = _fullNames.GetValueOrDefault(LastPart(written)) ?? [];
        var ending = Separator + written;
        return [.. namesakes.Where(full => full.EndsWith(ending, StringComparison.Ordinal) && isDeclared(full))];
    }

    /// <summary>The scope and those around it, ending with the top of the file.</summary>
    private static IEnumerable<string> Enclosing(string scope)
    {
        while (scope.Length > 0)
        {
            yield return scope;
            scope = scope[..Math.Max(scope.LastIndexOf(Separator, StringComparison.Ordinal), 0)];
        }

        yield return "";
    }

    private static string Join(string scope, string name) => scope.Length == 0 ? name : scope + Separator + name;

    private IEnumerable<string> Visible(string scope) => [scope, .. _inherited.GetValueOrDefault(scope) ?? []];
}
