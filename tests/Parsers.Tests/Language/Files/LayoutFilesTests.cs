using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Tests.Language.Files;

/// <summary>These call <see cref="LayoutReader"/> itself, as a program without Formats would.</summary>
public sealed class LayoutFilesTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly UnsavedFiles _files = new(DiskFiles.Default);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("le", "e58e26", "624485")]
    [InlineData("be", "818000", "16384")]
    public void Variable_length_integers_are_part_of_the_language(string order, string hex, string value)
    {
        var name = $"vlq_base128_{order}";
        var text = $"meta: {{id: t, imports: [/common/{name}]}}\nseq: [{{id: a, type: {name}}}]";

        var layout = LayoutReader.Read(new SourceText("t.ksy", text));

        Assert.Equal(value, Decoded.Json(layout, hex, "a.value"));
    }

    [Fact]
    public void Unsaved_import_wins_over_its_file_and_has_the_fingerprint_that_saving_gives()
    {
        const string Main = "meta: {id: main, imports: [part]}\nseq: [{id: a, type: part}]";
        const string Edited = "meta: {id: part}\nseq: [{id: edited, type: u1}]";
        var part = _folder.Write("part.ksy", "meta: {id: part}\nseq: [{id: saved, type: u1}]");
        _files[part] = Edited;

        var layout = Read(Main, _files);

        Assert.Equal("{'a':{'edited':7}}", Decoded.Json(layout, "07"));
        Assert.Equal("{'a':{'saved':7}}", Decoded.Json(Read(Main, DiskFiles.Default), "07"));
        _folder.Write("part.ksy", Edited);
        Assert.Equal(Read(Main, DiskFiles.Default).Fingerprint, layout.Fingerprint);
    }

    [Fact]
    public void Imports_that_were_never_saved_are_found_beside_their_file_and_on_import_paths()
    {
        _files[_folder.PathOf("near.ksy")] = "meta: {id: near, imports: [/far]}\nseq: [{id: b, type: far}]";
        _files[_folder.PathOf("library/far.ksy")] = "meta: {id: far}\nseq: [{id: c, type: u1}]";

        var layout = Read("meta: {id: main, imports: [near]}\nseq: [{id: a, type: near}]", _files);

        Assert.Equal("{'a':{'b':{'c':7}}}", Decoded.Json(layout, "07"));
    }

    [Fact]
    public void Advice_on_a_missing_import_sees_unsaved_files_and_names_no_flag()
    {
        _files[_folder.PathOf("shapes/far.ksy")] = "meta: {id: far}";

        var error = Assert.Throws<DiagnosticException>(() => Read("meta: {id: main, imports: [/shapes/far]}", _files));

        Assert.EndsWith($"Add ImportPaths {_folder.Path}", error.Message);
    }

    [Theory]
    [InlineData("-protobuf: [{id: a, number: 1, type: bool}]")]
    [InlineData("seq: [{id: a, size-eos: true, -protobuf: {file: a.proto}}]")]
    public void Protobuf_is_refused_rather_than_ignored(string body)
    {
        var error = Assert.Throws<DiagnosticException>(() => Read($"meta: {{id: main}}\n{body}", _files));

        Assert.Contains("'-protobuf' is not supported here", error.Message);
    }

    [Fact]
    public void Disk_tells_the_kinds_of_path_apart()
    {
        var disk = DiskFiles.Default;

        Assert.Equal(PathKind.File, disk.KindOf(_folder.Write("full", "text")));
        Assert.Equal(PathKind.Unsized, disk.KindOf(_folder.Write("empty", "")));
        Assert.Equal(PathKind.Folder, disk.KindOf(_folder.Path));
        Assert.Equal(PathKind.Missing, disk.KindOf(_folder.PathOf("gone")));
    }

    private Layout Read(string text, ILayoutFiles files)
    {
        var options = new LayoutOptions { Files = files, ImportPaths = [_folder.PathOf("library")] };
        return LayoutReader.Read(new SourceText(_folder.PathOf("main.ksy"), text), options);
    }
}
