using System.Diagnostics;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Tests.Commands.Import;

/// <summary>
/// A folder, a database and the command: compile a definition, import the same one, and load what the program wrote.
/// </summary>
internal sealed class Workbench(TestDatabase database) : IAsyncDisposable
{
    private readonly CommandRunner _ingest = new(database.Url);

    public TempFolder Folder => _ingest.Folder;

    public static async Task<Workbench> CreateAsync() => new(await TestDatabase.CreateAsync());

    /// <summary>Runs a compiler, or a program that it made, in the folder.</summary>
    public async Task<byte[]> RunAsync(string commandLine, string input = "")
    {
        var words = commandLine.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var program = words[0].StartsWith("./") ? Folder.PathOf(words[0]) : words[0];
        using var process = Process.Start(
            new ProcessStartInfo(program, words[1..])
            {
                WorkingDirectory = Folder.Path,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        using var output = new MemoryStream();
        var copying = process.StandardOutput.BaseStream.CopyToAsync(output);
        var errors = process.StandardError.ReadToEndAsync();
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await Task.WhenAll(copying, errors, process.WaitForExitAsync());
        Assert.True(
            process.ExitCode == 0,
            $"{commandLine} failed:\n{await errors}{System.Text.Encoding.UTF8.GetString(output.ToArray())}"
        );
        return output.ToArray();
    }

    /// <summary>
    /// Imports a file of the folder and loads another with the result, which must run compiled. Tables go to the schema
    /// <c>public</c>.
    /// </summary>
    /// <param name="import">The arguments of <c>ingest import</c>: the language, the file, then options.</param>
    public async Task ImportAndLoadAsync(string import, string data, params string[] loadOptions) =>
        await LoadAsync(await ImportAsync(import), data, loadOptions);

    /// <inheritdoc cref="ImportAndLoadAsync" path="/param"/>
    public async Task<string> ImportAsync(string import)
    {
        var words = import.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var imported = (await _ingest.RunAsync(["import", words[0], Folder.PathOf(words[1]), .. words[2..]])).Expect(0);
        return imported.Out;
    }

    public async Task LoadAsync(string layout, string data, params string[] options)
    {
        var path = Folder.Write("layout.ksy", layout);
        await LoadWithAsync(data, ["--layout", path, .. options]);
        Assert.Null(
            TablePlan
                .Create(
                    LayoutLoader.Load(path),
                    new ReadOptions { BareType = options is ["--type", var type] ? type : null }
                )
                .InterpreterReason
        );
    }

    public async Task LoadWithAsync(string data, params string[] options) =>
        (await _ingest.RunAsync(["load", Folder.PathOf(data), "--schema", "public", .. options])).Expect(0);

    /// <summary>Rows as <c>psql -At</c> prints them.</summary>
    public Task<List<string>> RowsAsync(string sql) => database.RowsAsync(sql);

    /// <summary>Checks that every row of the table has these values, and that there are so many rows.</summary>
    public async Task ExpectAsync(string table, int rowCount, IReadOnlyList<(string Column, string Value)> cells)
    {
        var rows = await RowsAsync(
            $"SELECT {string.Join(", ", cells.Select(cell => $"\"{cell.Column}\""))} FROM \"{table}\""
        );
        Assert.Equal(rowCount, rows.Count);
        Assert.All(rows, row =>
            Assert.Equal(
                cells.Select(cell => $"{cell.Column}={cell.Value}"),
                cells.Zip(row.Split('|'), (cell, found) => $"{cell.Column}={found}")
            )
        );
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await database.DisposeAsync();
    }
}
