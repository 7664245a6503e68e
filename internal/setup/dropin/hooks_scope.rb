# frozen_string_literal: true

module ::RunlogDropIn
  # Marks where a file, a resource's block and an edit begin and end.
  class ScopeHooks < Hook
    def install
      @install ||= [files, blocks, edits]
    end

    private

    def files
      around(Chef::CookbookVersion, :load_recipe) do |run, cookbook, (name), &chefs|
        load(run, chefs) { [recipe_path(cookbook, name), RunlogDropIn.text("#{cookbook.name}::#{name}")] }
      end
      around(Chef::Node, :from_file) { |run, _, (path), &chefs| load(run, chefs) { [path, nil] } }
    end

    def load(run, chefs)
      file = RunlogDropIn.record("attributes") { run.reads.add_file(*yield) }
      file ? run.reads.load(file, &chefs) : chefs.call
    end

    def recipe_path(cookbook, name)
      lists = %i[recipe_filenames_by_name recipe_yml_filenames_by_name recipe_json_filenames_by_name]
      found = lists.lazy.select { |list| cookbook.respond_to?(list) }.map { |list| cookbook.send(list)[name] }
      found.find(&:itself) || "#{cookbook.name}/recipes/#{name}.rb"
    end

    def blocks
      around(Chef::Resource, :resource_initializing=) do |run, resource, (begins), &chefs|
        begins ? run.reads.enter(run.reads.blocks[resource] ||= Scope.new) : run.reads.leave
        chefs.call
      end
    end

    def edits
      around(Chef::DSL::DeclareResource, :edit_resource!) do |run, &chefs|
        scope = Scope.new
        resource = run.reads.within(scope, &chefs)
        RunlogDropIn.record("touches") { run.touches.edited(resource, scope) }
        resource
      end
    end
  end
end
