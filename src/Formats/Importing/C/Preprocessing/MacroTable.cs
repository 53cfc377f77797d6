using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>The macros that are defined at a point in a header.</summary>
internal sealed class MacroTable
{
    private readonly Dictionary<string, Macro> _macros = [];
    private readonly List<(string Name, Macro? Macro)> _pushed = [];

    public Macro? Find(string name) => _macros.GetValueOrDefault(name);

    public bool IsDefined(string name) => _macros.ContainsKey(name);

    public void Undefine(string name) => _macros.Remove(name);

    public void Push(string name) => _pushed.Add((name, _macros.GetValueOrDefault(name)));

    public void Pop(string name)
    {
        var index = _pushed.FindLastIndex(saved => saved.Name == name);
        if (index < 0)
        {
            return;
        }

        Undefine(name);
        if (_pushed[index].Macro is { } macro)
        {
            _macros[name] = macro;
        }

        _pushed.RemoveAt(index);
    }

    /// <param name="line">What follows <c>#define</c>.</param>
    public void Define(List<Token> line)
    {
        if (line is not [_, { Text: "(", FollowsSpace: false }, ..])
        {
            _macros[line[0].Text] = new Macro(Parameters: null, IsVariadic: false, Uncommented(line[1..]));
            return;
        }

        var close = line.FindIndex(token => token.Text == ")");
        if (close < 0)
        {
            throw line[1].Error($"The parameters of macro '{line[0].Text}' are never closed. Add a ')'.");
        }

        var parameters = line[2..close].Where(token => token.IsWord).Select(token => token.Text).ToList();
        var isVariadic = line[close - 1].Text == "...";
        if (isVariadic && !line[close - 2].IsWord)
        {
            parameters.Add("__VA_ARGS__");
        }

        _macros[line[0].Text] = new Macro(parameters, isVariadic, Uncommented(line[(close + 1)..]));
    }

    private static List<Token> Uncommented(List<Token> body) =>
        body.ConvertAll(token => token with { CommentBefore = null, CommentAfter = null });
}
